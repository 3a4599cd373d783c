"""Write a fit's frames to its tables."""

import polars as pl

from vintagelab.models.results import Table
from vintagelab.pipelines.fitting.call import Outcome
from vintagelab.pipelines.fitting.declared import frames_of, layouts_of
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.pipelines.fitting.registry import family_of
from vintagelab.pipelines.fitting.tables import SCHEMAS, create_result_tables
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import identifier, literal

_FAMILY = """
    select table_name from duckdb_tables()
    where database_name = current_database() and starts_with(table_name, {})
        and schema_name in ('results', 'history')
    group by table_name having count(*) = 2"""


def write_results(
    warehouse: Warehouse, job: Job, run_id: int, outcome: Outcome
) -> None:
    # A model in the making outruns tables.toml.
    create_result_tables(warehouse, layouts_of([job.kind]))
    keys = f"{literal(job.name)} as model, {run_id} as run_id"
    for attribute, table in frames_of(job.kind).items():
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
    """Take a model out of `results`. Its runs stay in `history`.

    The catalogue names the tables, since the kind's code may be gone.
    """
    for table in warehouse.column(_FAMILY.format(literal(f"{family_of(kind)}_"))):
        warehouse.execute(
            f"delete from results.{identifier(table)} where model = {literal(model)}"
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
    for schema in SCHEMAS:
        warehouse.execute(
            f"insert into {schema}.{name} by name select {keys}, * from frame"
        )
    warehouse.connection.unregister("frame")
