"""Result tables: `results` shows each model's latest good run, `history` every run."""

from collections.abc import Iterator
from typing import get_type_hints

import polars as pl

from vintagelab.models.results import Columns, Table, tables_of
from vintagelab.pipelines.fitting.call import Outcome
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.pipelines.registry import MODEL_KINDS, family_of, model_function
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.comments import comment_sql
from vintagelab.warehouse.quoting import identifier, literal

_SQL_TYPES = {
    pl.Boolean: "boolean",
    pl.Date: "date",
    pl.Float64: "double",
    pl.Int32: "integer",
    pl.Int64: "bigint",
    pl.String: "varchar",
}
_KEYS: Columns = {
    "model": (pl.String, "The model's name in the config."),
    "run_id": (pl.Int32, "The run that made the row: see meta.runs."),
}
_SEGMENT_KEYS: Columns = {
    "segment_by": (pl.String, "The attribute that splits the book."),
    "segment": (pl.String, "Its value, for which this fit was made."),
}
_SCHEMAS = {
    "results": "Each model's latest good run; meta.models says if it is stale.",
    "history": "Every good run.",
}


def create_result_tables(warehouse: Warehouse) -> None:
    """Create every table, empty if need be, so that dashboards can bind to it."""
    present = set(
        warehouse.execute(
            "select schema_name || '.' || table_name, column_name, comment "
            "from duckdb_columns() where schema_name in ('results', 'history')"
        ).fetchall()
    )
    tables = {
        f"{schema}.{name}": Table(f"{table.description} {scope}", table.columns)
        for kind in MODEL_KINDS
        for name, table in _stored_tables(kind)
        for schema, scope in _SCHEMAS.items()
    }
    for name, table in tables.items():
        if any(
            (name, c, text) not in present for c, (_, text) in table.columns.items()
        ):
            _create(warehouse, name, table)


def write_results(
    warehouse: Warehouse, job: Job, run_id: int, outcome: Outcome
) -> None:
    keys = f"{literal(job.name)} as model, {run_id} as run_id"
    for attribute, table in _declared(job.kind).items():
        name = f"{family_of(job.kind)}_{attribute}"
        _append(
            warehouse, name, keys, _dated(getattr(outcome.result, attribute), table)
        )
        if parts := [
            _dated(getattr(result, attribute), table).with_columns(
                segment_by=pl.lit(segment_by), segment=pl.lit(segment)
            )
            for (segment_by, segment), result in outcome.by_segment.items()
        ]:
            _append(warehouse, f"{name}_by_segment", keys, pl.concat(parts))


def clear_results(warehouse: Warehouse, kind: str, model: str) -> None:
    """Take a model out of `results`. Its runs stay in `history`."""
    for name, _ in _stored_tables(kind):
        warehouse.execute(f"delete from results.{name} where model = {literal(model)}")


def _declared(kind: str) -> dict[str, Table]:
    return tables_of(get_type_hints(model_function(kind))["return"])


def _stored_tables(kind: str) -> Iterator[tuple[str, Table]]:
    for attribute, table in _declared(kind).items():
        name = f"{family_of(kind)}_{attribute}"
        yield name, Table(table.description, {**_KEYS, **table.columns})
        if MODEL_KINDS[kind].has_segments:
            columns = {**_KEYS, **_SEGMENT_KEYS, **table.columns}
            yield (
                f"{name}_by_segment",
                Table(f"By segment. {table.description}", columns),
            )


def _dated(frame: pl.DataFrame, table: Table) -> pl.DataFrame:
    """A DATE column cannot hold integer periods. Its `_level` twin has them."""
    return frame.with_columns(
        pl.lit(None, pl.Date).alias(name)
        for name, (dtype, _) in table.columns.items()
        if dtype == pl.Date and frame[name].dtype.is_integer()
    )


def _append(warehouse: Warehouse, name: str, keys: str, frame: pl.DataFrame) -> None:
    warehouse.connection.register("frame", frame.to_arrow())
    for schema in _SCHEMAS:
        warehouse.execute(
            f"insert into {schema}.{name} by name select {keys}, * from frame"
        )
    warehouse.connection.unregister("frame")


def _create(warehouse: Warehouse, name: str, table: Table) -> None:
    columns = {
        column: f"{identifier(column)} {_SQL_TYPES[dtype]}"
        for column, (dtype, _) in table.columns.items()
    }
    warehouse.execute(
        f"create table if not exists {name} ({', '.join(columns.values())})"
    )
    # A later release may add a column, and never takes one away.
    present = warehouse.columns(name)
    for column, declaration in columns.items():
        if column not in present:
            warehouse.execute(f"alter table {name} add column {declaration}")
    meanings = {column: text for column, (_, text) in table.columns.items()}
    warehouse.execute(comment_sql("table", name, table.description, meanings))
