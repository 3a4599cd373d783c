"""Result tables: `history` stores every good run, and `results` shows the latest."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.comments import comment_sql
from vintagelab.warehouse.quoting import identifier, relation

Columns = Mapping[str, tuple[str, str]]
"""Each column's SQL type and meaning."""

RUN: Columns = {
    "model": ("VARCHAR", "The model's name in the config."),
    "run_id": ("INTEGER", "The run that made the row: see meta.runs."),
}
SEGMENT: Columns = {
    "segment_by": ("VARCHAR", "The attribute that splits the book."),
    "segment": ("VARCHAR", "Its value, for which this fit was made."),
}
_LATEST = "Each model's latest good run; meta.models says if it is stale."
_EVERY = "Every good run that has not been pruned."
_KINDS = """
    select table_schema || '.' || table_name, if(table_type = 'VIEW', 'view', 'table')
    from information_schema.tables
    where table_catalog = current_database() and table_schema in ('results', 'history')
"""


@dataclass(frozen=True)
class Layout:
    """One frame of a result, such as `apc_effects`."""

    name: str
    description: str
    has_segments: bool
    columns: Columns
    key: Sequence[str]
    """The columns that identify a row, by which two runs are lined up."""

    def tables(self) -> Iterator[tuple[str, str, Columns]]:
        """The name, description and columns of its table, and of that one's twin."""
        yield self.name, self.description, {**RUN, **self.columns}
        if self.has_segments:
            columns = {**RUN, **SEGMENT, **self.columns}
            yield f"{self.name}_by_segment", f"By segment. {self.description}", columns


def define_results(
    warehouse: Warehouse, layouts: Iterable[Layout], *, only_missing: bool = False
) -> None:
    """Create or update each table, so that dashboards can bind to it before a fit."""
    kinds = dict(warehouse.execute(_KINDS).fetchall())
    for name, description, columns in (t for x in layouts for t in x.tables()):
        history, results = f"history.{name}", f"results.{name}"
        if only_missing and history in kinds and results in kinds:
            continue
        if history in kinds:
            stored = _widen(warehouse, history, columns)
        else:
            stored = {column: kind for column, (kind, _) in columns.items()}
            typed = (f"{identifier(column)} {kind}" for column, kind in stored.items())
            warehouse.execute(f"create table {relation(history)} ({', '.join(typed)})")
        if results in kinds:  # A table, up to format 2.
            warehouse.execute(f"drop {kinds[results]} {relation(results)}")
        meanings = {column: meaning for column, (_, meaning) in columns.items()}
        warehouse.execute(
            f"create view {relation(results)} as {_latest(history, columns, stored)};"
            + comment_sql("view", results, f"{description} {_LATEST}", meanings)
            + comment_sql("table", history, f"{description} {_EVERY}", meanings)
        )


def column_types(warehouse: Warehouse, query: str) -> dict[str, str]:
    rows = warehouse.execute(f"describe {query}").fetchall()
    return {name: kind for name, kind, *_ in rows}


def _widen(warehouse: Warehouse, table: str, columns: Columns) -> dict[str, str]:
    """Make room for new columns and types, and lose nothing of earlier runs."""
    target = relation(table)
    stored = {c.lower(): t for c, t in column_types(warehouse, target).items()}
    for column, (kind, _) in columns.items():
        name, old = identifier(column), stored.get(column.lower())
        if old is None:
            warehouse.execute(f"alter table {target} add column {name} {kind}")
        elif old != kind:
            back = f"try_cast(try_cast({name} as {kind}) as {old})"
            is_lossy = warehouse.value(
                f"select bool_or({back} is distinct from {name}) from {target}"
            )
            warehouse.execute(
                f"create or replace table {target} as select * replace "
                f"(cast({name} as {'varchar' if is_lossy else kind}) as {name}) "
                f"from {target}"
            )
    return column_types(warehouse, target)


def _latest(history: str, columns: Columns, stored: Mapping[str, str]) -> str:
    """Columns keep the order in which they came, as a released query may rely on it.

    Each is qualified, or DuckDB would take it for an argument of a macro reading it.
    """
    places = {column.lower(): place for place, column in enumerate(stored)}
    shown = (
        f"cast(runs.{identifier(name)} as {columns[name][0]}) as {identifier(name)}"
        for name in sorted(columns, key=lambda name: places[name.lower()])
    )
    return f"""
        select {", ".join(shown)} from {relation(history)} as runs
        where runs.run_id in (select models.run_id from meta.models as models)
        order by runs.rowid"""
