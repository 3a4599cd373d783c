"""Tell whether a relation's rows can have changed, without reading many of them.

A fingerprint may change when the rows have not, which costs only time. It must
never stand when they have changed, so whatever is in doubt gets a new one each time.
"""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from typing import Self
from uuid import uuid4

from vintagelab.warehouse.database import Warehouse
from vintagelab.warehouse.quoting import literal, relation

# Hashing this many values takes about a hundredth of a second.
_HASHED_CELLS = 30_000
_TABLES = """
    select lower(schema_name || '.' || table_name), concat(sql, comment)
    from duckdb_tables() where database_name = current_database()
    union all
    select lower('results.' || view_name), concat(sql, comment) from duckdb_views()
    where database_name = current_database() and schema_name = 'results'"""


@dataclass(frozen=True)
class Built:
    """A row of `meta.relations`."""

    name: str
    kind: str
    file: str
    reads: list[str]
    definition: str = ""
    """Empty if the step is to be defined again whatever has changed."""
    input_hash: str | None = None
    fingerprint: str | None = None
    row_count: int | None = None
    built_at: datetime | None = None
    seconds: float | None = None

    def is_defined_as(self, other: Self) -> bool:
        return bool(self.definition) and self.definition == other.definition


class Fingerprints:
    """Of the warehouse as it is now. Each is worked out once, when first asked for."""

    def __init__(self, warehouse: Warehouse) -> None:
        self._warehouse = warehouse
        rows = warehouse.rows("from meta.relations")
        self.built = {row["name"]: Built(**row) for row in rows}
        self._known: dict[str, str] = {}
        self._tables: dict[str, str] = dict(warehouse.execute(_TABLES).fetchall())

    def of(self, name: str) -> str:
        """Changes if the relation's rows do. A view changes with what it reads."""
        if name not in self._known:
            self._known[name] = self._find(name)
        return self._known[name]

    def of_columns(self, name: str) -> str:
        """Changes if the relation's columns or their types do."""
        if name in self.built:
            return self.built[name].definition or unknown()
        return self._tables.get(name) or unknown()

    def of_rows(self, name: str, rows: int) -> str | None:
        """A hash of a table's rows in any order, or None if there are too many."""
        if rows == 0:
            return "empty"
        if rows > _HASHED_CELLS:
            return None
        if rows * len(self._warehouse.columns(name)) > _HASHED_CELLS:
            return None
        return fingerprint(count_and_hash(self._warehouse, relation(name)))

    def forget(self, *tables: str) -> None:
        """Call it after writing to stored tables."""
        for name in (*tables, *self.built):
            self._known.pop(name, None)

    def _find(self, name: str) -> str:
        step = self.built.get(name)
        if step is None:
            return self._of_stored(name) if name in self._tables else unknown()
        if not step.definition:
            return unknown()
        if step.kind == "table":
            return fingerprint(step.definition, step.fingerprint)
        inputs = [self.of(read) for read in step.reads]
        return fingerprint(step.definition, step.input_hash, inputs)

    def _of_stored(self, name: str) -> str:
        """A table that no step builds."""
        rows = self._warehouse.value(f"select count(*) from {relation(name)}")
        if name.startswith("core.loaded_"):
            return f"{rows} rows"  # Rows are added, and never changed or deleted.
        if hashed := self.of_rows(name, rows):
            return hashed
        schema, _, table = name.partition(".")
        writers = []
        if schema in ("results", "history") and "run_id" in self._warehouse.columns(
            name
        ):
            writers = self._warehouse.column(
                f"select distinct run_id from {relation(name)} order by all"
            )
        elif schema == "inputs":
            writers = self._warehouse.column(f"""
                select load_id from meta.loads
                where kind = 'table' and lower(source) = {literal(table)}
                order by all""")
        return fingerprint(rows, writers) if writers else unknown()


def count_and_hash(warehouse: Warehouse, source: str) -> tuple[int, int | None]:
    """Of the rows of a relation or subquery, whatever their order.

    DuckDB's own `hash` is quicker, but is equal for some unequal texts and lists.
    """
    [(rows, total)] = warehouse.execute(f"""
        select count(*), sum((md5_number("whole row"::varchar) >> 64)::ubigint)
        from {source} as "whole row\"""").fetchall()
    return rows, total


def forget_builds(warehouse: Warehouse) -> None:
    """Have the next build define, fill and check everything again."""
    warehouse.execute("update meta.relations set definition = ''")


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def unknown() -> str:
    """A fingerprint that equals no other."""
    return uuid4().hex
