"""Checks of arguments that several models take."""

from numbers import Integral

from vintagelab.models.errors import ModelError


def check_whole(name: str, given: object, least: int) -> None:
    if not (isinstance(given, Integral) and int(given) >= least):
        raise ModelError(
            f"{name} must be a whole number from {least} up, not {given!r}."
        )
