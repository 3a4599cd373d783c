"""Checks of the arguments that the forecasts share."""

from numbers import Integral

from vintagelab.models.errors import ModelError


def check_whole(least: int, **arguments: int | None) -> None:
    for name, value in arguments.items():
        if value is not None and not (isinstance(value, Integral) and value >= least):
            raise ModelError(
                f"{name} must be a whole number from {least} up, not {value!r}."
            )


def check_level(level: float) -> None:
    if not 0.5 <= level < 1:
        raise ModelError(f"level must be from 0.5 to under 1, not {level!r}.")
