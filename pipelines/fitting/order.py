"""Fit a model after those whose results it reads."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.pipelines.registry import family_of
from vintagelab.warehouse.graph import Step, upstream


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
    read = set(job.reads)
    for name in job.reads:
        read.update(source for step in upstream(graph, name) for source in step.reads)
    return [
        other.name
        for other in jobs
        if other is not job and any(_writes(other, name) for name in read)
    ]


def _writes(job: Job, relation: str) -> bool:
    family = family_of(job.kind)
    return relation.startswith((f"results.{family}_", f"history.{family}_"))
