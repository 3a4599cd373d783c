"""A file's rows inside DuckDB, and the columns that are derived from them."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import duckdb

from vintagelab.pipelines.readers.names import literals
from vintagelab.pipelines.readers.options import ReadOptions
from vintagelab.warehouse.database import Database, bind
from vintagelab.warehouse.quoting import identifier, literal

# Columns that stacking adds: a cell's place in its line, and its column's name.
CELL, HEADING = "_cell", "_heading"
CELLS_IN_A_LINE = 2048  # More than a file may have columns.
# Not "-", which to an accountant means zero.
_MISSING = (
    *("NA", "N/A", "#N/A", "N.A.", "NONE", "NAT", "<NA>", "."),
    *("NULL", "\\N", "(NULL)", "[NULL]", "<NULL>"),
)
# From here on, a query costs more to run than to plan.
MANY_ROWS = 200_000
_BLOCK_COLUMNS = 50


@dataclass(frozen=True)
class Check:
    """A row is bad where the SQL `broken` is true. `shown` is SQL for its value."""

    broken: str
    column: str
    shown: str
    cause: str


@dataclass(frozen=True)
class Value:
    """A column of `Rows`, with the name and the value that the user knows it by."""

    sql: str
    type: str
    name: str
    shown: str
    checks: tuple[Check, ...] = ()
    is_trimmed: bool = False
    # Whether every row is known to be tidy text, and neither NULL nor like 1.2E+15.
    is_plain: bool = False

    @property
    def is_float(self) -> bool:
        return self.type in ("FLOAT", "DOUBLE")

    @property
    def is_integer(self) -> bool:
        return self.type.endswith(("INT", "INTEGER"))

    @property
    def is_number(self) -> bool:
        return self.is_float or self.is_integer or self.type.startswith("DECIMAL")

    @property
    def is_date(self) -> bool:
        return self.type.startswith(("DATE", "TIMESTAMP"))

    @property
    def name_sql(self) -> str:
        """SQL for its name, which in a stacked file differs from cell to cell."""
        return HEADING if self.name == HEADING else literal(self.name)

    def check(self, broken: str, cause: str) -> Check:
        return Check(broken, self.name, self.shown, cause)

    def becomes(self, sql: str, sql_type: str, *checks: Check) -> "Value":
        return Value(sql, sql_type, self.name, self.shown, (*self.checks, *checks))


@dataclass
class Rows:
    """`table` has `_line`, `_fault` (a row's wrong shape) and the file's columns.

    Those are c0, c1 and so on, and derived columns are v0, v1, so that no name
    from a file is ever part of a query until its last select list.
    """

    database: Database
    table: str
    options: ReadOptions
    columns: list[Value] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    skipped_lines: int = 0
    # Parquet has types of its own. Text and sheets have only values.
    is_typed: bool = False
    # Whether 1.234 may be taken for a fraction when nothing in its column says so.
    presumes_point: bool = False
    # The days by which its serial dates start later than Excel's usual ones.
    serial_shift: int = 0
    # The keys of the columns in which every row needs a date.
    dated: frozenset[str] = frozenset()
    # Whether rows may end early, as a triangle's do.
    may_taper: bool = False
    # Whether the result can be a view of the file. Not if it rests on a scratch file,
    # is slow to work out for each query, or could come out in another order.
    is_in_place: bool = False
    # Whether the result is a table of DuckDB's own, which can be added to.
    is_local: bool = True
    # Every column as text, if `table` has typed some of them or left some out.
    as_written: "Rows | None" = None
    # The time zone on whose clock each column of instants is shown, by its SQL.
    zones: dict[str, str] = field(default_factory=dict)
    # SQL for the heading that each cell of a stacked column had, by the column's name.
    headings: dict[str, str] = field(default_factory=dict)
    _answers: dict[str, bool] = field(default_factory=dict)
    _derived: dict[str, str] = field(default_factory=dict)
    _definitions: dict[str, str] = field(default_factory=dict)

    def add_column(self, name: str, sql_type: str = "VARCHAR") -> None:
        sql = f"c{len(self.columns)}"
        shown = f"cast({sql} as varchar)"
        column = Value(sql, sql_type, name, shown, is_trimmed=not self.is_typed)
        self.columns.append(column)

    def is_stored(self, value: Value) -> bool:
        """Whether it is a column of `table`, and so is quick to look through."""
        return any(value.sql == column.sql for column in self.columns)

    def derive(self, sql: str) -> str:
        """Name an expression, so that it is written and computed once."""
        name = self._derived.setdefault(sql, f"v{len(self._derived)}")
        self._definitions[name] = sql
        return name

    def each(
        self, values: dict[str, Value], read: Callable[["Rows", Value], Value]
    ) -> dict[str, Value]:
        """`read` each value, which may ask its own questions of the rows.

        Planning a query takes as long as its table is wide. So a wide file's columns
        are copied out a block at a time, and the questions are put to that.
        """
        stored = set(self.columns)
        names = [name for name, value in values.items() if value in stored]
        done: dict[str, Value] = {}
        if len(names) > 2 * _BLOCK_COLUMNS and self._is_quick_to_copy():
            for start in range(0, len(names), _BLOCK_COLUMNS):
                some = names[start : start + _BLOCK_COLUMNS]
                block = self._block([values[name] for name in some])
                done |= {name: read(block, values[name]) for name in some}
            self.database.execute("drop table temp.column_block")
        return {name: done.get(name) or read(self, v) for name, v in values.items()}

    def _is_quick_to_copy(self) -> bool:
        [(count,)] = self.fetch("count(*)")
        return bool(count < MANY_ROWS)

    def _block(self, columns: list[Value]) -> "Rows":
        names = ", ".join(dict.fromkeys(column.sql for column in columns))
        copy = self.select(f"_line, {names}")
        self.database.execute(f"create or replace temp table column_block as {copy}")
        whole = self.as_written or self
        return replace(self, table="column_block", columns=columns, as_written=whole)

    def select(self, select_list: str, rest: str = "") -> str:
        """A query over the rows, with just the derived columns that it needs."""
        definitions = self._definitions
        layers: list[dict[str, str]] = []

        def place(name: str) -> int:
            """Put a column in the layer above its inputs, and say which that is."""
            for depth, layer in enumerate(layers):
                if name in layer:
                    return depth
            depth = max(map(place, inputs(definitions[name])), default=-1) + 1
            if depth == len(layers):
                layers.append({})
            layers[depth][name] = definitions[name]
            return depth

        def inputs(sql: str) -> list[str]:
            return re.findall(r"\bv\d+\b", re.sub(r"'[^']*'|\"[^\"]*\"", "", sql))

        for name in inputs(f"{select_list} {rest}"):
            place(name)
        relation = self.table
        for layer in layers:
            derived = ", ".join(f"{sql} as {name}" for name, sql in layer.items())
            relation = f"(select *, {derived} from {relation})"
        return f"select {select_list} from {relation} {rest}"

    def fetch(self, select_list: str, rest: str = "") -> list[tuple[Any, ...]]:
        return self.database.execute(self.select(select_list, rest)).fetchall()

    def any(self, condition: str) -> bool:
        query = self.select("1", f"where {condition} limit 1")
        if query not in self._answers:
            self._answers[query] = bool(self.database.execute(query).fetchall())
        return self._answers[query]

    def create(self, into: str, select: str) -> tuple[int, int]:
        """Keep a query's rows for this connection. Count them, and the bad ones."""
        run, name = self.database.execute, identifier(into)
        for what in ("view", "table"):
            with suppress(duckdb.CatalogException):  # It is the other of the two.
                run(f"drop {what} if exists temp.{name}")
        what = "view" if self.is_in_place else "table"
        run(f"create temp {what} {name} as {select}")
        return self.count(into)

    def count(self, table: str) -> tuple[int, int]:
        query = f"select count(*), count(_problem) from {identifier(table)}"
        [(count, bad)] = self.database.execute(query).fetchall()
        return count, bad

    def type_of(self, sql: str) -> str:
        return str(bind(self.database, self.select(sql)).types[0])


def trimmed(sql: str) -> str:
    """Text with one spelling of each accent and space, and NULL if it is blank."""
    spaced = rf"regexp_replace(nfc_normalize({sql}), '\p{{Zs}}', ' ', 'g')"
    blanks = literal(" \t\r\n\u200b\ufeff")
    # ="007" is how an export keeps Excel from dropping the zeros.
    tidied = rf"""regexp_replace(trim({spaced}, {blanks}), '^="(.*)"$', '\1')"""
    # Most values need none of this, and seeing so is far quicker than doing it.
    return (
        f"case when not {is_untidy(sql)} then {sql} "
        f"when {sql} <> '' then nullif({tidied}, '') end"
    )


def is_untidy(sql: str) -> str:
    """Whether `trimmed` might change the text."""
    ends = " or ".join(f"suffix({sql}, '{blank}')" for blank in " \t\r\n")
    return (
        f"({sql} < '!' or prefix({sql}, '=') or {ends} "
        f"or strlen({sql}) <> length({sql}))"
    )


def is_present(sql: str) -> str:
    """Whether text is neither empty nor one of the usual marks of a missing value."""
    return f"upper({sql}) not in ({literals(_MISSING)})"
