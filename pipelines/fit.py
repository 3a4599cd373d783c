"""The one step that every model goes through: read a relation, fit, write back."""

import inspect
from collections.abc import Sequence
from typing import Any, get_type_hints

from pydantic import TypeAdapter, ValidationError

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.pipelines.errors import ConfigError, suggest
from vintagelab.pipelines.lineage import Run, digest, last_run_id
from vintagelab.pipelines.plan import Job
from vintagelab.pipelines.progress import Progress
from vintagelab.pipelines.registry import model_function
from vintagelab.pipelines.results import clear_results, write_result
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.build import build
from vintagelab.warehouse.graph import Step, downstream
from vintagelab.warehouse.quoting import literal, relation


def checked_arguments(job: Job) -> dict[str, Any]:
    """The job's arguments, checked against the function's, with its defaults."""
    function = model_function(job.kind)
    _frame, *parameters = inspect.signature(function).parameters.values()
    hints = get_type_hints(function, include_extras=True)
    arguments = {p.name: p.default for p in parameters if p.default is not p.empty}
    names = [parameter.name for parameter in parameters]
    for key, value in job.arguments.items():
        if key not in names:
            hint = suggest(key, [*names, "from"])
            raise ConfigError(f'Model "{job.name}": unknown key "{key}". {hint}')
        try:
            arguments[key] = TypeAdapter(hints[key]).validate_python(value)
        except ValidationError as error:
            cause = error.errors()[0]["msg"].replace("Input", key, 1)
            raise ConfigError(f'Model "{job.name}": {cause}, not {value!r}.') from error
    if missing := [name for name in names if name not in arguments]:
        raise ConfigError(f'Model "{job.name}" needs {", ".join(missing)}.')
    return arguments


def fit_models(
    warehouse: Warehouse, jobs: Sequence[Job], graph: Sequence[Step], progress: Progress
) -> list[str]:
    """Fit what is stale, each model in its own transaction. Returns their names."""
    for row in warehouse.rows("select model from meta.models"):
        if row["model"] not in [job.name for job in jobs]:
            with warehouse.transaction():
                _forget(warehouse, row["model"])
                clear_results(warehouse, row["model"])
                _rebuild_readers(warehouse, graph)
    fitted = []
    for job in jobs:
        progress("Fitting", job.name)
        if _fit(warehouse, job, graph):
            fitted.append(job.name)
    return fitted


def _fit(warehouse: Warehouse, job: Job, graph: Sequence[Step]) -> bool:
    arguments = checked_arguments(job)
    parameters = {"from": job.relation, **arguments}
    run = Run(last_run_id(warehouse) + 1, job.kind, parameters, job.name)
    input_hash = _input_hash(warehouse, job)
    last = warehouse.rows(
        "select run_id, input_hash from meta.models join meta.runs using (run_id) "
        f"where models.model = {literal(job.name)}"
    )
    good_run = last[0]["run_id"] if last else None
    if last and last[0]["input_hash"] == input_hash:
        with warehouse.transaction():
            _set_state(warehouse, job, good_run, "ok", None)
        return False

    result, status, message = _call(warehouse, job, arguments)
    with warehouse.transaction():
        if status == "ok":
            write_result(warehouse, job.kind, job.name, run.run_id, result)
            good_run = run.run_id
        elif status == "skipped":
            clear_results(warehouse, job.name)
            good_run = None
        _set_state(warehouse, job, good_run, status, message)
        run.record(warehouse, input_hash, status, message)
        _rebuild_readers(warehouse, graph)
    return status == "ok"


def _call(
    warehouse: Warehouse, job: Job, arguments: dict[str, Any]
) -> tuple[Any, str, str | None]:
    """The result, status and message. One model's fault must not stop the others."""
    try:
        frame = warehouse.query(f"from {relation(job.relation)}")
        return model_function(job.kind)(frame, **arguments), "ok", None
    except NotEnoughData as error:
        return None, "skipped" if job.is_default else "failed", str(error)
    except ModelError as error:
        return None, "failed", str(error)
    except Exception as error:
        return None, "failed", f"{type(error).__name__}: {error}"


def _input_hash(warehouse: Warehouse, job: Job) -> str:
    """Of the job and its rows, whatever their order."""
    rows = warehouse.rows(
        "select count(*) as rows, sum(hash(input_row)) as total "
        f"from {relation(job.relation)} as input_row"
    )
    return digest(job.settings_hash, warehouse.columns(job.relation), rows)


def _set_state(
    warehouse: Warehouse, job: Job, run_id: int | None, status: str, message: str | None
) -> None:
    _forget(warehouse, job.name)
    state = {
        "model": job.name,
        "kind": job.kind,
        "settings_hash": job.settings_hash,
        "run_id": run_id,
        "is_stale": status == "failed",
        "status": status,
        "message": message,
    }
    warehouse.insert("meta.models", [state])


def _forget(warehouse: Warehouse, model: str) -> None:
    warehouse.execute(f"delete from meta.models where model = {literal(model)}")


def _rebuild_readers(warehouse: Warehouse, graph: Sequence[Step]) -> None:
    """A mart may read a model's results, and must not fall behind them."""
    read = {name for step in graph for name in step.reads}
    results = [name for name in read if name.startswith(("results.", "history."))]
    if readers := downstream(graph, results):
        build(warehouse, graph, only=readers)
