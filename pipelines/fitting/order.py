"""What waits for a model: other models, and SQL that reads its results."""

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter

from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.build.graph import Step, downstream, upstream
from vintagelab.warehouse.quoting import literal


def in_order(jobs: Sequence[Job], graph: Sequence[Step]) -> list[Job]:
    by_name = {job.name: job for job in jobs}
    needs = {job.name: needed_by(job, jobs, graph) for job in jobs}
    try:
        return [by_name[name] for name in TopologicalSorter(needs).static_order()]
    except CycleError as error:
        circle = " → ".join(f'"{name}"' for name in error.args[1])
        raise ConfigError(f"Models read each other's results: {circle}.") from error


def needed_by(job: Job, jobs: Sequence[Job], graph: Sequence[Step]) -> list[str]:
    """The other models that write a table which this one reads, directly or not."""
    read = all_reads(job, graph)
    return [
        other.name
        for other in jobs
        if other is not job and written_under(other.prefix, read, jobs)
    ]


def all_reads(job: Job, graph: Sequence[Step]) -> set[str]:
    names = [name.lower() for name in job.reads]
    return {*names, *(name for step in upstream(graph, *names) for name in step.reads)}


def written_under(prefix: str, names: Iterable[str], jobs: Sequence[Job]) -> set[str]:
    """Those that are its result tables. `worst_` does not own `worst_case_peaks`."""
    longer = tuple(job.prefix for job in jobs if len(job.prefix) > len(prefix))
    return {
        name
        for name in names
        for schema, _, table in [name.partition(".")]
        if schema in ("results", "history")
        and table.startswith(prefix)
        and not table.startswith(longer)
    }


def awaited(
    warehouse: Warehouse, jobs: Sequence[Job], graph: Sequence[Step]
) -> set[str]:
    """Tables that a user's model has yet to return, and the steps that read them."""
    if not (own := [job for job in jobs if job.code]):
        return set()
    fitted = warehouse.column(
        "select settings_hash from meta.models where status = 'ok'"
    )
    read = {name for step in graph for name in step.reads}
    read |= {name.lower() for job in jobs for name in job.reads}
    tables = {
        name
        for job in own
        if job.settings_hash not in fitted
        for name in written_under(job.prefix, read, jobs)
        if not warehouse.columns(name)
    }
    return tables | {step.name for step in downstream(graph, tables)}


def own_reads(
    warehouse: Warehouse, jobs: Sequence[Job], graph: Sequence[Step], model: str
) -> list[tuple[str, str]]:
    """Each reader of the tables that a user's model has written, with the table."""
    tables = warehouse.column(
        "select 'results.' || table_name from meta.own_results "
        f"where model = {literal(model.lower())}"
    )
    readers = [(step.label, step.reads) for step in graph]
    readers += [(f'Model "{job.name}"', job.reads) for job in jobs]
    return [(who, n.lower()) for who, ns in readers for n in ns if n.lower() in tables]


def buildable(
    warehouse: Warehouse, jobs: Sequence[Job], graph: Sequence[Step]
) -> list[Step]:
    waiting = awaited(warehouse, jobs, graph)
    return [step for step in graph if step.name not in waiting]
