"""Refuse a wrong `[[model]]` entry before anything is written."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from types import SimpleNamespace
from typing import Any, get_type_hints

from pydantic import PydanticUserError, TypeAdapter, ValidationError

from vintagelab.pipelines.errors import ConfigError, suggest
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.pipelines.fitting.order import awaited, own_reads
from vintagelab.pipelines.fitting.own_code import CannotImport, own_function
from vintagelab.pipelines.fitting.registry import entry_of, model_function
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.build.graph import Step
from vintagelab.warehouse.quoting import relation


def checked_arguments(job: Job) -> dict[str, Any]:
    """The job's arguments, checked against the function's, with its defaults."""
    try:
        with function_of(job) as function:
            return arguments_for(function, job)
    except CannotImport:
        return job.arguments  # Its fit fails, and stops no other model.


def function_of(job: Job) -> AbstractContextManager[Callable[..., Any]]:
    return own_function(job.code) if job.code else nullcontext(model_function(job.kind))


def arguments_for(function: Callable[..., Any], job: Job) -> dict[str, Any]:
    rest = [*inspect.signature(function).parameters.values()][1:]
    takes_any = any(p.kind is p.VAR_KEYWORD for p in rest)
    parameters = [
        p
        for p in rest
        if p.name not in (*job.frames, entry_of(job.kind).remembers)
        and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    ]
    arguments = {p.name: p.default for p in parameters if p.default is not p.empty}
    names = [parameter.name for parameter in parameters]
    for key, value in job.arguments.items():
        if key not in names and not takes_any:
            hint = suggest(key, [*names, *job.frames, "from", "segment_by", "as_of"])
            if key == "automatic_models":
                hint = "Put it at the top of the config, above the first section."
            raise ConfigError(f'Model "{job.name}": unknown key "{key}". {hint}')
        try:
            arguments[key] = _validated(function, key, value)
        except ValidationError as error:
            cause = error.errors()[0]["msg"]
            cause = (
                cause.replace("Input", key, 1)
                if "Input" in cause
                else f"{key}: {cause}"
            )
            raise ConfigError(f'Model "{job.name}": {cause}, not {value!r}.') from error
    if job.as_of and "as_of" in names:
        wants_text = getattr(function, "__annotations__", {}).get("as_of") in (
            str,
            "str",
        )
        arguments["as_of"] = str(job.as_of) if wants_text else job.as_of
    if isinstance(seed := arguments.get("seed"), int) and seed >= 2**63:
        raise ConfigError(f'Model "{job.name}": seed must be below 2^63 to be stored.')
    if missing := [name for name in names if name not in arguments]:
        raise ConfigError(f'Model "{job.name}" needs {", ".join(missing)}.')
    return arguments


def _validated(function: Callable[..., Any], key: str, value: object) -> Any:
    """A user's argument may have no annotation, or one that cannot be evaluated."""
    annotation = getattr(function, "__annotations__", {}).get(key, Any)
    alone = SimpleNamespace(__annotations__={key: annotation})
    scope = getattr(inspect.unwrap(function), "__globals__", {})
    try:
        hint = get_type_hints(alone, scope, include_extras=True)[key]
        return TypeAdapter(hint).validate_python(value)
    except (NameError, PydanticUserError):
        return value


def check_inputs(
    warehouse: Warehouse, jobs: Sequence[Job], graph: Sequence[Step]
) -> None:
    """Every relation and segment that a job reads must exist, or be on its way."""
    listed = {job.name.lower() for job in jobs if job.code}
    for model in set(warehouse.column("select model from meta.own_results")) - listed:
        for reader, name in own_reads(warehouse, jobs, graph, model):
            raise ConfigError(
                f'{reader} reads {name}, but the model "{model}" has left the config.'
            )
    waiting = awaited(warehouse, jobs, graph)
    for job in jobs:
        if not waiting.isdisjoint(map(str.lower, job.reads)):
            continue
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
        "where table_schema in ('inputs', 'marts', 'model_inputs', 'results')"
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
