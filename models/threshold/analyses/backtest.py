"""The worst run of defaults that was seen, to set beside a stress as long."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vintagelab.models.shared.arrays import Floats
from vintagelab.models.threshold.inputs.sample import Sample


@dataclass(frozen=True)
class Spell:
    periods: slice
    excess: float  # the sum of its rates above the mean of the other periods


def worst_spell(rates: Floats, length: int) -> Spell | None:
    """The `length` periods in a row with the most defaults. NaN is a missing period.

    None unless there is such a run, and as many periods again to compare it with.
    """
    others = np.isfinite(rates).sum() - length
    if others < length:
        return None
    sums = sliding_window_view(rates, length).sum(axis=1)
    if np.isnan(sums).all():
        return None
    first = int(np.nanargmax(sums))
    usual = (np.nansum(rates) - sums[first]) / others
    return Spell(slice(first, first + length), sums[first] - length * usual)


def own_rates(sample: Sample) -> Floats:
    """By unit and period."""
    rates = np.full((sample.units, sample.period.max() + 1), np.nan)
    rates[sample.unit, sample.period] = sample.y
    return rates


def pooled(sample: Sample, name: str, weights: Floats) -> Floats:
    """A column's weighted mean in each period. NaN for a period with no weight."""
    totals = np.bincount(sample.period, weights)
    sums = np.bincount(sample.period, weights * sample.columns[name])
    return np.asarray(sums / np.where(totals > 0, totals, np.nan))
