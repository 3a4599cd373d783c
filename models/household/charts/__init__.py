"""Charts of a household simulation."""

from vintagelab.models.household.charts.risk import (
    QUARTERS,
    compared,
    history,
    segments,
    validation,
)

__all__ = ["QUARTERS", "compared", "history", "segments", "validation"]
