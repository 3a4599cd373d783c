"""Write a fit's frames to its tables."""

import polars as pl

from vintagelab.models.results import Table
from vintagelab.pipelines.fitting.call import Outcome
from vintagelab.pipelines.fitting.declared import frames_of
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.pipelines.fitting.own_results import define_own, own_frames
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.database import registered
from vintagelab.warehouse.quoting import literal, relation


def write_results(
    warehouse: Warehouse, job: Job, run_id: int, outcome: Outcome
) -> list[str]:
    """Add the run to `history`, and name its tables. `meta.models` then shows it."""
    frames = _frames(job, outcome.result)
    parts: dict[str, list[pl.DataFrame]] = {}
    for (segment_by, segment), result in outcome.by_segment.items():
        labels = {"segment_by": pl.lit(segment_by), "segment": pl.lit(segment)}
        for name, frame in _frames(job, result).items():
            parts.setdefault(name, []).append(frame.with_columns(**labels))
    twins = {name: pl.concat(parts[name], how="diagonal_relaxed") for name in parts}
    if job.code:
        define_own(warehouse, job, outcome.result, frames, twins)
    run = f"{literal(job.name)} as model, {run_id} as run_id"
    frames |= {f"{name}_by_segment": twin for name, twin in twins.items()}
    for name, frame in frames.items():
        with registered(warehouse, "frame", frame.to_arrow()):
            table = relation(f"history.{job.prefix}{name}")
            warehouse.execute(f"insert into {table} by name select {run}, * from frame")
    return [job.prefix + name for name in frames]


def _frames(job: Job, result: object) -> dict[str, pl.DataFrame]:
    if job.code:
        return own_frames(job, result)
    declared = frames_of(job.kind).items()
    return {name: _dated(getattr(result, name), table) for name, table in declared}


def _dated(frame: pl.DataFrame, table: Table) -> pl.DataFrame:
    """A DATE column cannot hold integer periods. Its `_level` twin has them."""
    return frame.with_columns(
        pl.lit(None, pl.Date).alias(name)
        for name, (dtype, _) in table.columns.items()
        if dtype == pl.Date and frame[name].dtype.is_integer()
    )
