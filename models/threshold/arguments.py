"""Checks of the arguments that both estimators take."""

from collections.abc import Sequence
from numbers import Integral, Real

from vintagelab.models.errors import ModelError


def check_whole(least: int, **arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None and not (
            isinstance(value, Integral) and int(value) >= least
        ):
            raise ModelError(
                f"{name} must be a whole number from {least} up, not {value!r}."
            )


def check_between(low: float, high: float, **arguments: object) -> None:
    for name, value in arguments.items():
        if not (isinstance(value, Real) and low < float(value) < high):
            raise ModelError(
                f"{name} must be above {low} and below {high}, not {value!r}."
            )


def check_draws(draws: int, level: float) -> None:
    """The least p-value is 1 / (draws + 1), so too few draws could never reject."""
    check_whole(0, draws=draws)
    check_between(0, 1, level=level)
    if draws and not rejects(1 / (draws + 1), level):
        raise ModelError(
            f"With {draws} draws no test can reject at {1 - level:.3g}. Use "
            f"{1 / (1 - level):.0f} or more, or 0 for no tests."
        )


def rejects(p_value: float, level: float) -> bool:
    return p_value <= round(1 - level, 12)


def as_names(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
