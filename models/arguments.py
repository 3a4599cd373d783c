"""Checks of arguments that several models take."""

from numbers import Integral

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
