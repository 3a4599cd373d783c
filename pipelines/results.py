"""Result tables: `results` shows each model's latest good run, `history` every run."""

from collections.abc import Iterator
from typing import Any, get_type_hints

from vintagelab.models.results import Table, tables_of
from vintagelab.pipelines.registry import MODEL_KINDS, model_function
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.comments import comment_sql
from vintagelab.warehouse.quoting import identifier, literal

_SQL_TYPES = {
    "Boolean": "boolean",
    "Date": "date",
    "Float64": "double",
    "Int32": "integer",
    "Int64": "bigint",
    "String": "varchar",
}
_KEYS = {
    "model": "The model's name in the config.",
    "run_id": "The run that made the row: see meta.runs.",
}
_SCHEMAS = {
    "results": "Each model's latest good run; meta.models says if it is stale.",
    "history": "Every good run.",
}


def create_result_tables(warehouse: Warehouse) -> None:
    """Create every table, empty if need be, so that dashboards can bind to it."""
    for name, table in _all_tables().items():
        for schema, scope in _SCHEMAS.items():
            _create(warehouse, f"{schema}.{name}", table, scope)


def write_result(
    warehouse: Warehouse, kind: str, model: str, run_id: int, result: Any
) -> None:
    clear_results(warehouse, model)
    for name, attribute, _ in _tables(kind):
        warehouse.connection.register("frame", getattr(result, attribute).to_arrow())
        for schema in _SCHEMAS:
            warehouse.execute(
                f"insert into {schema}.{name} by name "
                f"select {literal(model)} as model, {run_id} as run_id, * from frame"
            )
        warehouse.connection.unregister("frame")


def clear_results(warehouse: Warehouse, model: str) -> None:
    """Take a model out of `results`. Its runs stay in `history`."""
    for name in _all_tables():
        warehouse.execute(f"delete from results.{name} where model = {literal(model)}")


def _all_tables() -> dict[str, Table]:
    return {name: table for kind in MODEL_KINDS for name, _, table in _tables(kind)}


def _tables(kind: str) -> Iterator[tuple[str, str, Table]]:
    """Table name, result attribute and declaration of each frame of a kind."""
    family = kind.partition(".")[0]
    result = get_type_hints(model_function(kind))["return"]
    for attribute, table in tables_of(result).items():
        yield f"{family}_{attribute}", attribute, table


def _create(warehouse: Warehouse, name: str, table: Table, scope: str) -> None:
    columns = {
        column: f"{identifier(column)} {_SQL_TYPES[dtype.__name__]}"
        for column, (dtype, _) in table.columns.items()
    }
    warehouse.execute(
        f"create table if not exists {name} "
        f"(model varchar, run_id integer, {', '.join(columns.values())})"
    )
    # A later release may add a column, and never takes one away.
    present = warehouse.columns(name)
    for column, declaration in columns.items():
        if column not in present:
            warehouse.execute(f"alter table {name} add column {declaration}")
    meanings = _KEYS | {column: text for column, (_, text) in table.columns.items()}
    description = f"{table.description} {scope}"
    warehouse.execute(comment_sql("table", name, description, meanings))
