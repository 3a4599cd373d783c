"""Fit a model on what was known at its `as_of`."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from vintagelab.pipelines.fitting.call import Outcome, call
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.pipelines.fitting.order import in_order, needed_by
from vintagelab.pipelines.fitting.results import write_results
from vintagelab.pipelines.history.lineage import last_run_id
from vintagelab.pipelines.process.faults import pass_on_interrupt
from vintagelab.warehouse import Warehouse, WarehouseError
from vintagelab.warehouse.build.graph import Step
from vintagelab.warehouse.build.rewind import rewound
from vintagelab.warehouse.quoting import literal


def call_as_of(
    warehouse: Warehouse, job: Job, jobs: Sequence[Job], graph: Sequence[Step]
) -> Outcome:
    """As `call`. Models whose results it reads are fitted to that day too, in passing.

    Their stored results have seen the later data, and would give it away.
    """
    if (day := job.as_of) is None:
        return call(warehouse, job)
    try:
        with rewound(warehouse, graph, day) as rebuild:
            first_run = last_run_id(warehouse) + 1
            for run_id, other in enumerate(_needs(job, jobs, graph), first_run):
                if (other.as_of or date.max) > day:
                    rebuild(other.reads)
                    _refit(warehouse, other, run_id)
            rebuild(job.reads)
            outcome = call(warehouse, job)
    except WarehouseError as error:
        pass_on_interrupt(error)
        outcome = Outcome("failed", str(error))
    told = [f"On what was known at {day}.", outcome.message]
    return replace(outcome, message=" ".join(filter(None, told)))


def _needs(job: Job, jobs: Sequence[Job], graph: Sequence[Step]) -> list[Job]:
    """The models that it rests on, however remotely, in the order of fitting."""
    ordered, names = in_order(jobs, graph), {job.name}
    for other in reversed(ordered):
        if other.name in names:
            names.update(needed_by(other, jobs, graph))
    return [other for other in ordered if other.name in names - {job.name}]


def _refit(warehouse: Warehouse, job: Job, run_id: int) -> None:
    """If it cannot be fitted, it has no results for as long as the book is rewound."""
    outcome = call(warehouse, job)
    if is_fitted := outcome.status == "ok":
        write_results(warehouse, job, run_id, outcome)
    warehouse.execute(
        f"update meta.models set run_id = {literal(run_id if is_fitted else None)} "
        f"where model = {literal(job.name)}"
    )
