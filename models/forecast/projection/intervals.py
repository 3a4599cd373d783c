"""Intervals for defaults to come: chance, and how far the method has missed before."""

import numpy as np
import polars as pl

from vintagelab.models.shared.arguments import check_number
from vintagelab.models.shared.arrays import Floats, Ints
from vintagelab.models.shared.regression import z_value

HORIZON_MONTHS = (3, 6, 12, 24, 36, 48, 60)
# The relative error assumed of a method with no record, and the years of record that
# this counts as. Both were set on synthetic books.
PRIOR_ERROR, PRIOR_WEIGHT = 0.2, 1.0
# The errors to try. One below 0 narrows the interval, as knowing who is late can.
_ERRORS = np.linspace(-0.3, 1.4, 69)


def check_level(level: float) -> None:
    check_number("level", level, "from 0.5 to below 1", lambda x: 0.5 <= x < 1)


def bounds(cells: pl.DataFrame, error: Floats, level: float) -> tuple[Floats, Floats]:
    """The interval of a sum of defaults, whose mean may be off by a share `error`.

    These are Cornish and Fisher's quantiles, which allow for the skew of both.
    """
    mean, lump, variance, owed = (
        cells[name].to_numpy() for name in ("mean", "lump", "variance", "owed")
    )
    z = z_value(level)
    variance = variance * (1 + np.minimum(error, 0)) ** 2
    variance = variance + (np.maximum(error, 0) * mean) ** 2
    spread = np.sqrt(variance)
    skew = 2 * variance / np.where(mean > 0, mean, 1) - lump
    centre = mean + (z**2 - 1) / 6 * np.minimum(skew, 3 * spread + lump)
    may_be_none = (mean < -np.log(0.5 - level / 2) * lump) | (spread > mean)
    lower = np.where(may_be_none, 0, centre - z * spread).clip(0, mean)
    return lower, (centre + z * spread).clip(mean, owed)


def relative_errors(
    record: pl.DataFrame, horizons: Ints, months: int, level: float, prior: float
) -> Floats:
    """For each horizon, the error that the record shows there, drawn to the prior."""
    errors: list[float] = []
    for horizon in HORIZON_MONTHS:
        trials = record.filter(pl.col("horizon_months") == horizon)
        is_long = horizon >= 12
        error = max([prior, *errors[-1:]]) if is_long else prior
        if trials.height:
            # Forecasts that overlap in time are much the same evidence.
            span = trials.select(pl.max("period") - pl.min("origin")).item() * months
            evidence = span / max(horizon, 12)
            least = _least_error(trials, level)
            least = max(least, 0) if is_long else least
            error += (least - error) * evidence / (evidence + PRIOR_WEIGHT)
        errors.append(error)
    return np.asarray(np.interp(horizons, HORIZON_MONTHS, errors))


def _least_error(trials: pl.DataFrame, level: float) -> float:
    """The least error whose intervals would have held `level` of the outcomes."""
    outcome = trials["outcome"].to_numpy()
    lower, upper = bounds(trials, _ERRORS[:, None], level)
    shares = ((lower <= outcome) & (outcome <= upper)).mean(axis=1)
    # Outcomes that no interval would hold say nothing of the width that is needed.
    needed = min(level, shares.max() * (0.5 + level / 2))
    return float(_ERRORS[np.argmax(shares >= needed)])
