"""The refresh: load what is new, build the marts, fit, publish and report."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Literal

from vintagelab.pipelines.config import Config, as_config, read_config
from vintagelab.pipelines.config.limits import open_breaches
from vintagelab.pipelines.config.questions import refuse_open_questions
from vintagelab.pipelines.errors import ConfigError, FitError, PublishError
from vintagelab.pipelines.load.extracts import with_extracts
from vintagelab.pipelines.process.faults import plain_faults
from vintagelab.pipelines.process.lock import one_writer
from vintagelab.pipelines.process.opening import open_warehouse, warehouse_if_any
from vintagelab.pipelines.process.progress import Progress, silent
from vintagelab.pipelines.process.tasks import Refreshed, Task
from vintagelab.pipelines.run.outputs import due_outputs, write_outputs
from vintagelab.pipelines.run.plan import Plan, Scope, make_plan, must_write
from vintagelab.warehouse import Warehouse

Frames = Mapping[str, object]


def refresh(
    config: str | Path | Mapping[str, object] = "vintagelab.toml",
    *,
    frames: Frames | None = None,
    only: Literal["marts"] | None = None,
    rebuild: bool = False,
    dry_run: bool = False,
    progress: Progress = silent,
    spark: object | None = None,
) -> Refreshed:
    """Bring the warehouse, its published copies and the report up to date.

    `config` is a file, or its sections as a dictionary, whose paths are relative to
    the working folder.
    `frames` gives a Polars, pandas or Arrow frame for a source that has no path.
    `rebuild` builds every mart again from the stored rows, stale or not.
    `dry_run` writes nothing, and returns the tasks that are due with their reasons.
    `spark` is a SparkSession to use under `engine = "spark"`, in place of `master`.

    A `ConfigError`, `DataError` or `WarehouseError` leaves the last good state. A
    `FitError` or `PublishError` is raised last, when all else is done, and has the
    account of the run as `refreshed`.
    """
    if only not in (None, "marts"):
        raise ConfigError(f'only must be "marts", not "{only}".')
    if isinstance(config, Mapping):
        settings = as_config(config, Path.cwd())
    else:
        settings = runnable_config(Path(config))
    account = Refreshed()
    if spark is not None:
        engine = settings.warehouse.with_session(spark)
        settings = settings.model_copy(update={"warehouse": engine})
    scope = Scope(only == "marts", rebuild)
    if dry_run:
        rehearse(settings, account, scope, frames)
    else:
        perform(settings, account, scope, frames, progress)
    return account


def runnable_config(path: Path) -> Config:
    refuse_open_questions(path)
    return read_config(path)


def perform(
    config: Config,
    account: Refreshed,
    scope: Scope,
    frames: Frames | None = None,
    progress: Progress = silent,
) -> None:
    """Refresh, filling in `account` on the way, so that it outlasts a failure."""
    with plain_faults(), one_writer(config, progress), ExitStack() as reader:
        with with_extracts(config, frames or {}) as config:
            # Planning as a reader leaves the file untouched if there is nothing to do.
            warehouse = reader.enter_context(warehouse_if_any(config))
            plan = make_plan(warehouse, config, scope)
            account.notes.extend(plan.arrivals.notes)
            if warehouse is None or must_write(config, plan):
                from vintagelab.pipelines.run.update import update

                reader.close()
                account.breaches.extend(update(config, plan, progress, account))
                warehouse = None
            else:
                account.breaches.extend(open_breaches(warehouse))
        if not scope.only_marts:
            warehouse = warehouse or reader.enter_context(open_warehouse(config))
            write_outputs(warehouse, config, progress, account.tasks)
    _raise_failures(account)


def rehearse(
    config: Config, account: Refreshed, scope: Scope, frames: Frames | None = None
) -> None:
    """Fill in `account` with what `perform` would do."""
    with (
        plain_faults(),
        with_extracts(config, frames or {}) as config,
        warehouse_if_any(config) as warehouse,
    ):
        plan = make_plan(warehouse, config, scope)
        account.tasks.extend(due_tasks(warehouse, config, plan))
        account.notes.extend(plan.arrivals.notes)
        account.breaches.extend(open_breaches(warehouse) if warehouse else [])


def due_tasks(warehouse: Warehouse | None, config: Config, plan: Plan) -> list[Task]:
    tasks, scope = plan.marts_tasks(), plan.scope
    if will_write := must_write(config, plan):
        from vintagelab.pipelines.fitting.staleness import due_fits
        from vintagelab.pipelines.run.update import checked_graph

        graph = checked_graph(plan)
        if not scope.only_marts:
            tasks += due_fits(warehouse, plan.jobs, graph, plan.marts_are_stale)
    if not scope.only_marts:
        tasks += due_outputs(warehouse, config, will_write)
    return tasks


def _raise_failures(account: Refreshed) -> None:
    if failed := [task for task in account.tasks if task.status == "failed"]:
        kind = FitError if any(t.kind == "model" for t in failed) else PublishError
        error = kind(_causes(failed))
        error.refreshed = account
        raise error


def _causes(failed: Sequence[Task]) -> str:
    nouns = {"model": "Model", "publish": "Target"}
    lines = [f'{nouns[t.kind]} "{t.name}" failed: {t.message}' for t in failed]
    return "\n".join([*lines, "The rest was done. The next refresh tries again."])
