"""The part of a refresh that writes to the warehouse."""

from collections.abc import Sequence
from typing import Any

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.config.limits import open_breaches
from vintagelab.pipelines.fitting.checking import check_inputs, checked_arguments
from vintagelab.pipelines.fitting.order import in_order
from vintagelab.pipelines.history.lineage import last_run_id
from vintagelab.pipelines.load.files.replacements import replaced_rows, replacements
from vintagelab.pipelines.load.store import record_renames
from vintagelab.pipelines.process.opening import new_warehouse, open_warehouse
from vintagelab.pipelines.process.progress import Progress
from vintagelab.pipelines.process.tasks import Refreshed, Task
from vintagelab.pipelines.run.guards import guard_warnings
from vintagelab.pipelines.run.marts import build_marts
from vintagelab.pipelines.run.plan import Plan
from vintagelab.pipelines.run.remarks import conclusions, left_off
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.build.fingerprints import forget_builds
from vintagelab.warehouse.build.graph import Step, order_steps

_LOADS = """
    select
        source, file, load_id, rows_read, rows_loaded, rows_duplicate, rows_rejected,
        notes
    from meta.loads where run_id = {}"""
_WARNINGS = """
    select check_name, cases from meta.data_checks
    where cases > 0 and severity <> 'info' order by all"""


def update(
    config: Config, plan: Plan, progress: Progress, account: Refreshed
) -> list[str]:
    """Carry out the plan, adding to `account`. Returns the breaches. Hold the lock."""
    graph, tasks = checked_graph(plan), account.tasks
    tasks += (building := plan.marts_tasks())
    if is_new := not config.warehouse_path.exists():
        with building[-1].doing(), new_warehouse(config) as warehouse:
            made = _build(warehouse, config, plan, graph, progress)
            breaches = open_breaches(warehouse)
        _account_for(building, *made)
        if plan.scope.only_marts:
            return breaches
    with open_warehouse(config, read_only=False) as warehouse:
        if building and not is_new:
            before = replaced_rows(warehouse)
            with building[-1].doing():
                made = _build(warehouse, config, plan, graph, progress)
            _account_for(building, *made)
            account.notes.extend(replacements(warehouse, before))
        elif not building:
            record_renames(warehouse, plan.arrivals.renames)
        if not plan.scope.only_marts:
            from vintagelab.pipelines.fitting.step import fit_models

            if not building:
                check_inputs(warehouse, plan.jobs, graph)
            fit_models(warehouse, plan.jobs, graph, progress, tasks)
            account.conclusions.extend(conclusions(warehouse))
            account.notes.extend(left_off(warehouse, config))
        return open_breaches(warehouse)


def checked_graph(plan: Plan) -> Sequence[Step]:
    """The SQL in order. A wrong `[[model]]` is refused before anything is written."""
    graph = order_steps(plan.sql_files)
    if not plan.scope.only_marts:
        for job in in_order(plan.jobs, graph):
            checked_arguments(job)
    return graph


def _build(
    warehouse: Warehouse,
    config: Config,
    plan: Plan,
    graph: Sequence[Step],
    progress: Progress,
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """Build the marts. Returns the details of each load, and of the build."""
    if plan.scope.rebuild:
        forget_builds(warehouse)
    build_marts(warehouse, config, plan, graph, progress)
    run_id = last_run_id(warehouse)
    warnings = dict(warehouse.execute(_WARNINGS).fetchall())
    return warehouse.rows(_LOADS.format(run_id)), {
        "run_id": run_id,
        "warnings": warnings,
        "doubts": guard_warnings(warehouse),
    }


def _account_for(
    tasks: Sequence[Task], loads: Sequence[dict[str, Any]], build: dict[str, Any]
) -> None:
    *load_tasks, marts = tasks
    by_file = {(load["source"], load.pop("file")): load for load in loads}
    for task in load_tasks:
        task.status, task.details = "done", by_file[task.details["source"], task.name]
    marts.details = build
