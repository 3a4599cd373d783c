"""The names that users may rely on, found from the product itself.

To add today's names to the committed list, which this never shortens:

    python tests/support/surface.py
"""

import inspect
from dataclasses import fields, is_dataclass
from enum import EnumType
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args, get_type_hints

from pydantic import BaseModel
from typer.main import get_command

from vintagelab.pipelines import refresh
from vintagelab.pipelines.cli import app
from vintagelab.pipelines.config import Config
from vintagelab.pipelines.config.policy import measure_names
from vintagelab.pipelines.fitting.registry import MODEL_KINDS
from vintagelab.pipelines.load.kinds import KINDS
from vintagelab.pipelines.readers.columns.presets import preset_names
from vintagelab.warehouse import Warehouse

LIST = Path(__file__).parents[1] / "public_surface.txt"
HEADER = """\
# What users may rely on: a thing, a colon, and its parts. `0=frame` may be passed
# first. To add new names: python tests/support/surface.py
"""
MODULES = [
    *sorted({f"models.{kind.partition('.')[0]}" for kind in MODEL_KINDS}),
    *("models.errors", "warehouse", "pipelines", "pipelines.demo", "pipelines.init"),
    *("pipelines.report", "pipelines.withdraw"),
]
# `core` and `slices` are working steps, and documented as free to change.
SCHEMAS = ["checks", "history", "main", "marts", "meta", "model_inputs", "results"]


def surface(warehouse):
    """Each public thing with its parts, such as a function with its arguments."""
    found = {}
    for thing, parts in (
        *_python(),
        *_config("config", Config),
        *_choices(),
        *_commands("vintagelab", get_command(app)),
        *_tables(warehouse),
    ):
        found.setdefault(thing, set()).update(parts)
    return found


def listed():
    lines = LIST.read_text(encoding="utf-8").splitlines()
    pairs = (line.partition(":") for line in lines if not line.startswith("#"))
    return {thing: set(parts.split()) for thing, _, parts in pairs}


def missing(wanted, found):
    """What `wanted` has and `found` lacks, as lines of the list."""
    return [
        _line(thing, parts - found[thing]) if thing in found else thing
        for thing, parts in sorted(wanted.items())
        if thing not in found or parts - found[thing]
    ]


def _line(thing, parts):
    return " ".join([f"{thing}:", *sorted(parts)])


def _python():
    for name in MODULES:
        module = import_module(f"vintagelab.{name}")
        own = (
            key
            for key, value in vars(module).items()
            if getattr(value, "__module__", None) == module.__name__
        )
        for key in _public(getattr(module, "__all__", own)):
            value = getattr(module, key)
            if inspect.isclass(value):
                yield from _class(f"{name}.{key}", value)
            elif callable(value):
                yield f"python {name}.{key}", _arguments(value)
                result = get_type_hints(value).get("return")
                is_ours = getattr(result, "__module__", "").startswith("vintagelab")
                if is_ours and result not in vars(module).values():
                    yield from _class(f"{name}.{key}()", result)
            else:
                yield f"python {name}.{key}", []


def _class(name, cls):
    inherited = dir(Exception) if issubclass(cls, Exception) else []
    declared = [field.name for field in fields(cls)] if is_dataclass(cls) else []
    attributes = _public({*dir(cls), *declared} - {*inherited})
    yield f"python {name}", attributes
    for key in attributes:
        if inspect.isroutine(method := getattr(cls, key, None)) and callable(method):
            yield f"python {name}.{key}", _arguments(method)


def _public(names):
    return [name for name in names if not name.startswith("_")]


def _arguments(function):
    parameters = inspect.signature(function).parameters.values()
    for place, parameter in enumerate(p for p in parameters if p.name != "self"):
        yield parameter.name
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{place}={parameter.name}"


def _config(name, annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        keys = {f.alias or key: f for key, f in annotation.model_fields.items()}
        yield name, keys
        for key, field in keys.items():
            yield from _config(f"{name}.{key}", field.annotation)
    for inner in get_args(annotation):
        if isinstance(inner, str):  # One of a Literal's choices.
            yield name, [f"={inner}".replace(" ", "_")]
        else:
            yield from _config(name, inner)


def _choices():
    yield "config.policy.lexis_measure", [f"={name}" for name in measure_names()]
    yield "config.source.preset", [f"={name}" for name in preset_names()]
    for name, kind in KINDS.items():
        yield f"source {name}", [n for f in kind.fields for n in (f.name, *f.aliases)]
    for name, entry in MODEL_KINDS.items():
        yield f"model {name}", entry.frames


def _commands(name, command):
    yield f"command {name}", []
    for parameter in command.params:
        hint = get_type_hints(command.callback)[parameter.name]
        enums = [t for t in get_args(hint) or [hint] if isinstance(t, EnumType)]
        choices = [choice.value for enum in enums for choice in enum]
        yield f"command {name}", parameter.opts
        yield f"command {name}", [f"{parameter.opts[0]}={c}" for c in choices]
    for key, inner in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {key}", inner)


def _tables(warehouse):
    ours = f"database_name = current_database() and schema_name in {SCHEMAS}"
    return warehouse.execute(f"""
        select 'table ' || schema_name || '.' || table_name, list(column_name)
        from duckdb_columns() where {ours} and not internal group by all
        union all
        select 'macro ' || schema_name || '.' || function_name, parameters
        from duckdb_functions() where {ours} and not internal""").fetchall()


def _extend_the_list():
    with TemporaryDirectory() as folder:
        config = Path(folder, "vintagelab.toml")
        config.write_text('source = [{ name = "x", kind = "table", path = "x.csv" }]')
        Path(folder, "x.csv").write_text("x\n1\n")
        refresh(config, only="marts")
        with Warehouse.open(Path(folder, "warehouse.duckdb")) as warehouse:
            found = surface(warehouse)
    for thing, parts in listed().items():
        found.setdefault(thing, set()).update(parts)
    lines = (_line(thing, parts) + "\n" for thing, parts in sorted(found.items()))
    LIST.write_text(HEADER + "".join(lines), encoding="utf-8")


if __name__ == "__main__":
    _extend_the_list()
