"""Checks of the arguments that both estimators take."""

from collections.abc import Sequence
from numbers import Real

from vintagelab.models.arguments import check_counts
from vintagelab.models.errors import ModelError


def check_between(low: float, high: float, **arguments: object) -> None:
    for name, value in arguments.items():
        if not (isinstance(value, Real) and low < float(value) < high):
            raise ModelError(
                f"{name} must be above {low} and below {high}, not {value!r}."
            )


def check_draws(draws: int, level: float) -> None:
    check_counts(0, draws=draws)
    check_between(0, 1, level=level)


def can_reject(draws: int, level: float) -> bool:
    """The least p-value is 1 / (draws + 1)."""
    return rejects(1 / (draws + 1), level)


def rejects(p_value: float, level: float) -> bool:
    return p_value <= round(1 - level, 12)


def as_names(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
