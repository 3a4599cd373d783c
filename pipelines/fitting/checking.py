"""Refuse a wrong `[[model]]` entry before anything is written."""

import inspect
from collections.abc import Sequence
from typing import Any, get_type_hints

from pydantic import TypeAdapter, ValidationError

from vintagelab.pipelines.errors import ConfigError, suggest
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.pipelines.fitting.registry import model_function
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import relation


def checked_arguments(job: Job) -> dict[str, Any]:
    """The job's arguments, checked against the function's, with its defaults."""
    function = model_function(job.kind)
    _frame, *rest = inspect.signature(function).parameters.values()
    parameters = [parameter for parameter in rest if parameter.name not in job.frames]
    hints = get_type_hints(function, include_extras=True)
    arguments = {p.name: p.default for p in parameters if p.default is not p.empty}
    names = [parameter.name for parameter in parameters]
    for key, value in job.arguments.items():
        if key not in names:
            hint = suggest(key, [*names, *job.frames, "from", "segment_by"])
            raise ConfigError(f'Model "{job.name}": unknown key "{key}". {hint}')
        try:
            arguments[key] = TypeAdapter(hints[key]).validate_python(value)
        except ValidationError as error:
            cause = error.errors()[0]["msg"]
            cause = (
                cause.replace("Input", key, 1)
                if "Input" in cause
                else f"{key}: {cause}"
            )
            raise ConfigError(f'Model "{job.name}": {cause}, not {value!r}.') from error
    if isinstance(seed := arguments.get("seed"), int) and seed >= 2**63:
        raise ConfigError(f'Model "{job.name}": seed must be below 2^63 to be stored.')
    if missing := [name for name in names if name not in arguments]:
        raise ConfigError(f'Model "{job.name}" needs {", ".join(missing)}.')
    return arguments


def check_inputs(warehouse: Warehouse, jobs: Sequence[Job]) -> None:
    """Every relation and segment that a job reads must exist."""
    for job in jobs:
        for name in job.reads:
            if not warehouse.columns(name):
                raise ConfigError(
                    f'Model "{job.name}" reads {name}, which does not exist. '
                    + suggest(name, _relations(warehouse))
                )
        if job.segment_by and not job.is_default:
            _check_segments(warehouse, job)


def _relations(warehouse: Warehouse) -> list[str]:
    return warehouse.column(
        "select table_schema || '.' || table_name from information_schema.tables "
        "where table_schema in ('inputs', 'marts', 'results')"
    )


def _check_segments(warehouse: Warehouse, job: Job) -> None:
    known = warehouse.column(
        f"select segment_by from {relation(job.twin)} union from meta.segments"
    )
    for name in job.segment_by:
        if name not in known:
            raise ConfigError(
                f'Model "{job.name}": segment_by names "{name}", which is not among '
                f"[policy] segments. {suggest(name, known)}"
            )
