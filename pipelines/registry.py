"""The kinds of model. A new one costs a module under `models` and a line here."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class ModelKind:
    relation: str
    """What it reads when the config has no `from`."""
    default_name: str | None = None
    """If set, it is fitted under this name when the config lists no model."""


MODEL_KINDS = {
    "apc.intrinsic": ModelKind("marts.lexis", default_name="apc"),
}


def model_function(kind: str) -> Callable[..., Any]:
    family, _, name = kind.partition(".")
    function: Callable[..., Any] = getattr(
        import_module(f"vintagelab.models.{family}"), name
    )
    return function
