"""What the warehouse holds, and what a refresh would change."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from vintagelab.pipelines.config import Config, read_config
from vintagelab.pipelines.config.limits import open_breaches
from vintagelab.pipelines.errors import ConfigError, DataError
from vintagelab.pipelines.fitting.jobs import model_jobs
from vintagelab.pipelines.process.opening import warehouse_if_any
from vintagelab.pipelines.process.tasks import Task
from vintagelab.pipelines.run.outputs import publish_failures
from vintagelab.pipelines.run.plan import Scope, make_plan
from vintagelab.pipelines.run.refreshing import due_tasks
from vintagelab.pipelines.run.remarks import conclusions
from vintagelab.warehouse import Warehouse, WarehouseError

Row = dict[str, Any]

_BOOK = """
    select count(*) as vintages, max(as_of) as as_of, coalesce(sum(loans), 0) as loans
    from (
        select max(as_of) as as_of, max(originated_loans) as loans
        from marts.risk_profile group by vintage
    )"""
_ALERTS = "select sentence from marts.early_warnings where is_current order by vintage"
_LISTS = {
    "sources": """
        select
            loads.source, loads.kind, count(*) as files, sum(rows_read) as rows_read,
            sum(rows_loaded) as loaded, sum(rows_duplicate) as duplicate,
            sum(rows_rejected) as rejected,
            strftime(max(loaded_at), '%Y-%m-%d %H:%M') as last_load_utc
        from meta.loads as loads join core.live_loads as live using (load_id)
        where live.is_latest
        group by all order by min(load_id)""",
    "notes": """
        select notes as note, if(count(*) = 1, min(file), count(*) || ' files') as file
        from meta.loads as loads join (
            select load_id from core.live_loads where is_latest
        ) using (load_id)
        where notes is not null group by notes order by file""",
    "checks": """
        select check_name as "check", severity, cases, description
        from meta.data_checks where cases > 0
        order by severity = 'info', check_name""",
}


def read_status(config: str | Path = "vintagelab.toml") -> dict[str, Any]:
    """What `vintagelab status --json` prints. Its keys are always the same."""
    settings = read_config(config)
    with warehouse_if_any(settings) as found:
        warehouse = found if found and found.columns("marts.risk_profile") else None
        tasks, obstacle = _due(warehouse, settings)
        held = _held(warehouse, settings) if warehouse else {}
    lists = ("conclusions", "breaches", "alerts", *_LISTS, "models")
    return {
        "warehouse": str(settings.warehouse_path),
        "is_up_to_date": not tasks and not obstacle,
        "refresh_would_fail": obstacle,
        "tasks": [vars(task) for task in tasks],
        "book": held.get("book"),
        **{key: held.get(key, []) for key in lists},
        "targets": list(_targets(settings, None if obstacle else tasks)),
    }


def _due(warehouse: Warehouse | None, config: Config) -> tuple[list[Task], str | None]:
    try:
        return due_tasks(warehouse, config, make_plan(warehouse, config, Scope())), None
    except (ConfigError, DataError, WarehouseError) as error:
        return [], str(error)


def _held(warehouse: Warehouse, config: Config) -> dict[str, Any]:
    return {
        "book": warehouse.rows(_BOOK)[0],
        "conclusions": conclusions(warehouse),
        "breaches": open_breaches(warehouse),
        "alerts": warehouse.column(_ALERTS),
        **{key: warehouse.rows(query) for key, query in _LISTS.items()},
        "models": list(_models(warehouse, config)),
    }


def _models(warehouse: Warehouse, config: Config) -> Iterator[Row]:
    states = {row["model"]: row for row in warehouse.rows("from meta.models")}
    for job in model_jobs(config):
        row = states.get(job.name, {})
        state = row.get("status", "not fitted")
        if state == "no_input":
            continue
        if row.get("run_id") and (
            row["is_stale"] or row["settings_hash"] != job.settings_hash
        ):
            state = "stale" if state == "ok" else f"{state}, results stale"
        yield {
            "model": job.name,
            "kind": job.kind,
            "state": state,
            "run": row.get("run_id"),
            "message": row.get("message"),
        }


def _targets(config: Config, tasks: Sequence[Task] | None) -> Iterator[Row]:
    """Without `tasks`, nothing is known of a target but its last failure."""
    failures = publish_failures(config)
    due = {task.name: task for task in tasks or () if task.kind == "publish"}
    for target in config.publish:
        state, message = "unknown" if tasks is None else "ok", None
        if target.name in due:
            state, message = "stale", due[target.name].reasons[-1]
        if target.name in failures and state != "ok":
            state, message = "failed", failures[target.name]
        yield {
            "target": target.name,
            "kind": target.kind,
            "state": state,
            "message": message,
        }
