"""Checks of the arguments that are not columns."""

from collections.abc import Callable
from typing import get_args

from vintagelab.models.apc.estimation.design import SPECS
from vintagelab.models.apc.estimation.trend import Trend
from vintagelab.models.apc.inputs.window import Window
from vintagelab.models.errors import check_choice
from vintagelab.models.shared.arguments import check_number


def check_shared(spec: str, window: str, trend: str) -> None:
    check_choice("spec", spec, ("best", *SPECS))
    check_choice("window", window, get_args(Window))
    check_choice("trend", trend, get_args(Trend))


def check_tuning(
    name: str, given: object, allowed: str, is_allowed: Callable[[float], bool]
) -> None:
    """None passes: it leaves the number to be estimated."""
    if given is not None:
        advice = "Leave it out to have it chosen from the data."
        check_number(name, given, allowed, is_allowed, advice)
