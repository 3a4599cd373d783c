"""Read a job's frames and call its function. No fault escapes to stop other models."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import polars as pl
from polars.exceptions import PanicException

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.pipelines.fitting.checking import arguments_for, function_of
from vintagelab.pipelines.fitting.declared import frames_of, result_of
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.pipelines.fitting.own_code import CannotImport, fault_in
from vintagelab.pipelines.fitting.registry import entry_of
from vintagelab.pipelines.process.faults import pass_on_interrupt, shortage
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import literal, relation

Segment = tuple[str, str]

_BY_AGE = ("drivers.fit", "apc.intrinsic")
_MOST_UNDATED = 0.05


@dataclass(frozen=True)
class Outcome:
    status: str
    message: str | None = None
    result: Any = None
    by_segment: dict[Segment, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()


def call(warehouse: Warehouse, job: Job) -> Outcome:
    try:
        _check_ages(warehouse, job)
        with function_of(job) as function:
            frames = {key: _read(warehouse, name) for key, name in job.frames.items()}
            if key := entry_of(job.kind).remembers:
                frames[key] = _last_result(warehouse, job)
            fit = partial(function, **arguments_for(function, job), **frames)
            result = fit(_read(warehouse, job.relation))
            by_segment, thin = _fit_segments(warehouse, job, fit)
    except (Exception, SystemExit, PanicException) as error:
        pass_on_interrupt(error)
        is_skipped = job.is_default and isinstance(error, ModelError)
        return Outcome("skipped" if is_skipped else "failed", _message(job, error))
    warnings = result.warnings if entry_of(job.kind).warns else []
    lines = [*thin, *(f"Warning: {warning}" for warning in warnings)]
    return Outcome("ok", "\n".join(lines) or None, result, by_segment, warnings)


def _check_ages(warehouse: Warehouse, job: Job) -> None:
    """Unasked, no model splits a ratio by age when much of the book has none."""
    if not (job.is_default and job.kind in _BY_AGE):
        return
    if "undated_loans" not in warehouse.columns("core.entry_cube"):
        return
    query = "select sum(undated_loans) / sum(loans) from core.entry_cube"
    if (share := warehouse.value(query) or 0) > _MOST_UNDATED:
        raise NotEnoughData(
            f"{share:.0%} of the loans are cards with no opening date, so ageing "
            "cannot be told from the economy. Map originated_on, or leave them out "
            'of every table with old_vintages = "exclude" under [policy].'
        )


def _message(job: Job, error: BaseException) -> str:
    notes = getattr(error, "__notes__", [])
    place = "".join(note for note in notes if note.startswith("For "))
    if isinstance(error, ModelError | CannotImport):
        return f"{place}{error}"
    cause = (
        fault_in(job.code, error) if job.code else f"{type(error).__name__}: {error}"
    )
    return shortage(error) or place + cause


def _read(warehouse: Warehouse, name: str) -> pl.DataFrame:
    if not warehouse.columns(name):
        raise ModelError(f"It reads {name}, which no model has written yet.")
    return warehouse.query(f"from {relation(name)}")


def _last_result(warehouse: Warehouse, job: Job) -> Any:
    """From `history`, which keeps it even if the model has since failed or left."""
    tables = frames_of(job.kind)
    names = {name: relation(f"history.{job.prefix}{name}") for name in tables}
    run_id = warehouse.value(
        f"select max(run_id) from {names['info']} where model = {literal(job.name)}"
    )
    if run_id is None:
        return None
    frames = {
        name: table.frame(
            warehouse.query(f"from {names[name]} where run_id = {run_id}")
        )
        for name, table in tables.items()
    }
    return result_of(job.kind)(**frames)


def _fit_segments(
    warehouse: Warehouse, job: Job, fit: Callable[[pl.DataFrame], Any]
) -> tuple[dict[Segment, Any], list[str]]:
    """Each segment's result, and a sentence for each that is too thin to have one."""
    results, thin = {}, []
    for segment_by in job.segment_by:
        rows = warehouse.query(
            f"from {relation(job.twin)} where segment_by = {literal(segment_by)}"
        ).drop("segment_by", "segment_key", strict=False)
        parts = rows.partition_by("segment", as_dict=True, include_key=False)
        for (segment,), frame in sorted(parts.items(), key=lambda part: str(part[0])):
            try:
                results[segment_by, str(segment)] = fit(frame)
            except NotEnoughData as error:
                thin.append(f"No fit for {segment_by} {segment}: {error}")
            except Exception as error:
                error.add_note(f"For {segment_by} {segment}: ")
                raise
    return results, thin
