"""What is made from the warehouse: the published copies and the report."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.process.opening import beside_warehouse, write_ahead_log
from vintagelab.pipelines.process.progress import Progress
from vintagelab.pipelines.process.tasks import Task
from vintagelab.pipelines.run.workbook_file import workbook_beside
from vintagelab.warehouse import Warehouse

_WILL_CHANGE = "the warehouse will have changed"


def due_outputs(
    warehouse: Warehouse | None, config: Config, will_change: bool
) -> Iterator[Task]:
    """What a refresh would write. `will_change` is said of the warehouse."""
    if will_change:
        yield from (Task("publish", t.name, [_WILL_CHANGE]) for t in config.publish)
    elif config.publish:
        from vintagelab.pipelines.run.publishing import stale_targets

        failed = publish_failures(config)
        for name, reason in stale_targets(warehouse, config):
            retry = ["its last try failed"] if name in failed else []
            yield Task("publish", name, [*retry, reason])
    if reasons := _report_reasons(config, will_change):
        yield Task("report", str(config.report_path), reasons)


def write_outputs(
    warehouse: Warehouse, config: Config, progress: Progress, tasks: list[Task]
) -> None:
    """Add a task to `tasks` for each. A target that fails stops nothing."""
    failures = {}
    for target in config.publish:
        alone = config.model_copy(update={"publish": [target]})
        if task := _publish(warehouse, alone, progress):
            tasks.append(task)
            if task.status == "failed":
                failures[task.name] = str(task.message)
    _keep_failures(config, failures)
    if reasons := _report_reasons(config):
        from vintagelab.pipelines.report import write_report

        progress("Writing", "the report")
        tasks.append(task := Task("report", str(config.report_path), reasons))
        with task.doing():
            write_report(warehouse, config.report_path)
        task.details["files"] = [str(path) for path in report_files(config)]


def report_files(config: Config) -> list[Path]:
    return [config.report_path, workbook_beside(config.report_path)]


def publish_failures(config: Config) -> dict[str, str]:
    """Why each target failed in the last refresh that came to publish."""
    try:
        return dict(json.loads(_failures_file(config).read_bytes()))
    except (FileNotFoundError, ValueError):
        return {}


def _publish(warehouse: Warehouse, config: Config, progress: Progress) -> Task | None:
    """The task of the config's one target, if it is stale."""
    from vintagelab.pipelines.run.publishing import publish

    task = Task("publish", config.publish[0].name, [])
    with suppress(Exception), task.doing():  # The task keeps the message.
        results = publish(warehouse, config, progress)
        if not results:
            return None
        task.reasons, task.message = [results[0].reason], results[0].message
        task.status = "done" if results[0].status == "ok" else "failed"
    return task


def _keep_failures(config: Config, failures: dict[str, str]) -> None:
    """In a file, since a write to the warehouse would make every other copy stale."""
    path = _failures_file(config)
    if not failures:
        path.unlink(missing_ok=True)
        return
    with suppress(OSError):  # Without it, `status` still finds the target behind.
        path.write_text(json.dumps(failures), encoding="utf-8")


def _failures_file(config: Config) -> Path:
    return beside_warehouse(config, "failed-targets")


def _report_reasons(config: Config, will_change: bool = False) -> list[str]:
    files = report_files(config)
    if missing := [path.name for path in files if not path.exists()]:
        return [f"there is no {name}" for name in missing]
    if will_change:
        return [_WILL_CHANGE]
    # A killed run's last commits are in the log, and a restored backup is new in ctime.
    stored = (config.warehouse_path, write_ahead_log(config))
    states = [path.stat() for path in stored if path.exists()]
    changed = max(max(state.st_mtime_ns, state.st_ctime_ns) for state in states)
    is_behind = any(path.stat().st_mtime_ns <= changed for path in files)
    return ["the warehouse has changed"] if is_behind else []
