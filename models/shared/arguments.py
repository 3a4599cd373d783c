"""Checks of arguments that several models take."""

from collections.abc import Callable, Sequence
from math import isfinite
from numbers import Integral, Real

from vintagelab.models.errors import ModelError


def check_whole(name: str, given: object, least: int) -> None:
    if not (isinstance(given, Integral) and int(given) >= least):
        raise ModelError(
            f"{name} must be a whole number from {least} up, not {given!r}."
        )


def check_counts(least: int, **arguments: object) -> None:
    """`check_whole` on each argument that is not None."""
    for name, given in arguments.items():
        if given is not None:
            check_whole(name, given, least)


def check_number(
    name: str,
    given: object,
    allowed: str,
    is_allowed: Callable[[float], bool],
    advice: str = "",
) -> None:
    """`allowed` describes the valid range, such as "above 0"."""
    if not (isinstance(given, Real) and isfinite(given) and is_allowed(float(given))):
        raise ModelError(
            f"{name} must be a number {allowed}, not {given!r}. {advice}".rstrip()
        )


def check_fraction(name: str, given: object) -> None:
    check_number(name, given, "from 0 to 1", lambda x: 0 <= x <= 1)


def as_names(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
