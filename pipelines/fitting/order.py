"""Fit a model after those whose results it reads."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.pipelines.fitting.registry import family_of
from vintagelab.warehouse.build.graph import Step, upstream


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
    read = _reads(job, graph)
    return [other.name for other in jobs if other is not job and _has(read, other.kind)]


def reads_results_of(job: Job, kind: str, graph: Sequence[Step]) -> bool:
    return _has(_reads(job, graph), kind)


def _reads(job: Job, graph: Sequence[Step]) -> set[str]:
    steps = [step for name in job.reads for step in upstream(graph, name)]
    return {*job.reads, *(source for step in steps for source in step.reads)}


def _has(relations: set[str], kind: str) -> bool:
    """Whether a model of this kind writes any of them."""
    family = family_of(kind)
    written = (f"results.{family}_", f"history.{family}_")
    return any(name.startswith(written) for name in relations)
