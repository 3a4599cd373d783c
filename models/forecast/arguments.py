"""Checks of the arguments that the forecasts share."""

from vintagelab.models.errors import ModelError


def check_level(level: float) -> None:
    if not 0.5 <= level < 1:
        raise ModelError(f"level must be from 0.5 to under 1, not {level!r}.")
