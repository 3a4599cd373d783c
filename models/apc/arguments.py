"""Checks of the arguments that are not columns."""

from collections.abc import Callable
from math import isfinite
from numbers import Real
from typing import get_args

from vintagelab.models.apc.design import SPECS
from vintagelab.models.apc.trend import Trend
from vintagelab.models.apc.window import Window
from vintagelab.models.errors import ModelError, check_choice


def check_shared(spec: str, window: str, trend: str) -> None:
    check_choice("spec", spec, ("best", *SPECS))
    check_choice("window", window, get_args(Window))
    check_choice("trend", trend, get_args(Trend))


def check_number(
    name: str, given: object, allowed: str, is_allowed: Callable[[float], bool]
) -> None:
    """None passes: it leaves the number to be estimated."""
    if given is None:
        return
    if not (isinstance(given, Real) and isfinite(given) and is_allowed(float(given))):
        raise ModelError(
            f"{name} must be a number {allowed}, not {given!r}. Leave it out to have "
            "it chosen from the data."
        )
