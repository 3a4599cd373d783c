"""Checks of the arguments that both estimators take."""

from vintagelab.models.shared.arguments import check_counts, check_number


def check_shared(trim: float, draws: int, level: float) -> None:
    check_number("trim", trim, "above 0 and below 0.5", lambda x: 0 < x < 0.5)
    check_counts(0, draws=draws)
    check_number("level", level, "above 0 and below 1", lambda x: 0 < x < 1)


def can_reject(draws: int, level: float) -> bool:
    """The least p-value is 1 / (draws + 1)."""
    return rejects(1 / (draws + 1), level)


def rejects(p_value: float, level: float) -> bool:
    return p_value <= round(1 - level, 12)
