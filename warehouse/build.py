"""Build the graph's relations and macros, each with its descriptions."""

from collections.abc import Callable, Sequence

from vintagelab.warehouse.comments import comment_sql
from vintagelab.warehouse.database import Warehouse
from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.graph import Step
from vintagelab.warehouse.quoting import literal, relation
from vintagelab.warehouse.time_travel import ONE_ATTRIBUTE, time_travel_macros


def build(
    warehouse: Warehouse,
    graph: Sequence[Step],
    only: Sequence[Step] | None = None,
    announce: Callable[[Step], None] = lambda step: None,
) -> None:
    """Build the whole graph, or `only` some of it. Call it in a transaction."""
    if only is None:
        _drop_removed(warehouse, graph)
    segments = warehouse.column("select segment_by from meta.segments")
    macros = time_travel_macros(graph, segments)
    meanings = _stored_meanings(warehouse)
    for step in graph if only is None else only:
        announce(step)
        try:
            if step.kind in ("table", "view"):
                meanings[step.name] = _create_relation(warehouse, step, meanings)
            else:
                _create_macro(warehouse, step)
            if step.name in macros:
                is_twin = "segment_by" in meanings.get(step.name, {})
                warehouse.execute(macros[step.name] + ONE_ATTRIBUTE * is_twin)
        except WarehouseError as error:
            raise WarehouseError(f"{step.label}: {error}") from error


def _create_macro(warehouse: Warehouse, step: Step) -> None:
    _drop(warehouse, step.name, step.kind)
    warehouse.execute(step.sql)
    name, description = relation(step.name), literal(step.description)
    warehouse.execute(f"comment on {step.kind} {name} is {description}")


def _create_relation(
    warehouse: Warehouse, step: Step, meanings: dict[str, dict[str, str]]
) -> dict[str, str]:
    """Create a table or view. A column with no comment keeps its input's."""
    warehouse.execute(
        f"create or replace {step.kind} {relation(step.name)} as\n{step.sql}"
    )
    known: dict[str, str] = {}
    for name in reversed(step.reads):
        known |= meanings.get(name, {})
    known |= step.columns
    fallback = f"Defined in {step.label}."
    columns = {
        column: known.get(column.lower(), fallback)
        for column in warehouse.columns(step.name)
    }
    description = step.description or fallback
    warehouse.execute(comment_sql(step.kind, step.name, description, columns))
    return columns


def _stored_meanings(warehouse: Warehouse) -> dict[str, dict[str, str]]:
    meanings: dict[str, dict[str, str]] = {}
    for name, column, meaning in warehouse.execute(
        "select schema_name || '.' || table_name, column_name, comment "
        "from duckdb_columns() where comment is not null"
    ).fetchall():
        meanings.setdefault(name, {})[column] = meaning
    return meanings


def _drop_removed(warehouse: Warehouse, graph: Sequence[Step]) -> None:
    """Drop what a file built once and builds no more. Users' own tables stay."""
    wanted = {(step.name, step.kind) for step in graph}
    for row in warehouse.rows("select name, kind from meta.relations"):
        if (row["name"], row["kind"]) not in wanted:
            _drop(warehouse, row["name"], row["kind"])
    warehouse.execute("delete from meta.relations")
    warehouse.insert(
        "meta.relations",
        (
            {"name": s.name, "kind": s.kind, "file": s.label, "reads": s.reads}
            for s in graph
        ),
    )


def _drop(warehouse: Warehouse, name: str, kind: str) -> None:
    warehouse.execute(f"drop {kind} if exists {relation(name)}")
    if kind in ("table", "view"):
        warehouse.execute(f"drop macro table if exists {relation(name)}")
