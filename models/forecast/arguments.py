"""Checks of the arguments that the forecasts share."""

from vintagelab.models.shared.arguments import check_number


def check_level(level: float) -> None:
    check_number("level", level, "from 0.5 to below 1", lambda x: 0.5 <= x < 1)
