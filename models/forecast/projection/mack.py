"""The chain ladder on an array of vintages by ages, in which NaN is a cell not seen."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vintagelab.models.shared.arrays import Floats, Ints, Mask

LastSigma = Literal["log-linear", "mack"]


@dataclass(frozen=True)
class Development:
    """NaN marks what is undefined."""

    factors: Floats  # from each age to the next
    sigmas: Floats
    latest: Ints  # each vintage's last age seen
    values: Floats  # the triangle, completed
    variances: Floats
    uses_prior: Mask  # the vintages left to Bornhuetter-Ferguson


@np.errstate(divide="ignore", invalid="ignore")
def develop(
    triangle: Floats,
    exposure: Floats,
    last_sigma: LastSigma = "log-linear",
    min_developed: float = 0,
) -> Development:
    vintages, ages = triangle.shape
    is_seen = ~np.isnan(triangle)
    is_pair = is_seen[:, :-1] & is_seen[:, 1:]
    before = np.where(is_pair, triangle[:, :-1], 0)
    after = np.where(is_pair, triangle[:, 1:], 0)
    volume = before.sum(axis=0)
    factors = np.where(volume > 0, after.sum(axis=0) / volume, np.nan)
    sigmas = _sigmas(before, after, factors, last_sigma)

    latest = ages - 1 - np.argmax(is_seen[:, ::-1], axis=1)
    values, variances = triangle.copy(), np.zeros_like(triangle)
    # Where only zeros were seen to stay 0 there is no factor, and no sign of growth.
    carried = np.where((volume == 0) & (after.sum(axis=0) == 0), 1, factors)
    for age, (factor, sigma) in enumerate(zip(carried, sigmas, strict=True)):
        ahead = latest <= age
        value = values[ahead, age]
        values[ahead, age + 1] = value * factor
        added = sigma**2 * (value + value**2 / volume[age])
        variances[ahead, age + 1] = factor**2 * variances[ahead, age] + added

    # A factor cannot grow a 0, and is undefined if all earlier vintages were at 0.
    known = triangle[np.arange(vintages), latest]
    steps = np.where(after.sum(axis=0) > 0, volume / after.sum(axis=0), 1)
    developed = np.append(np.cumprod(steps[::-1])[::-1], 1)
    uses_prior = (known == 0) | np.isnan(values[:, -1])
    uses_prior = (uses_prior | (developed[latest] < min_developed)) & (
        latest < ages - 1
    )
    prior = exposure * known.sum() / (exposure @ developed[latest])
    to_come = prior[:, None] * (developed - developed[latest, None])
    filled = uses_prior[:, None] & (np.arange(ages) > latest[:, None])
    # Where values fall with age, a vintage at 0 has nothing to lose.
    values[filled] = (known[:, None] + to_come).clip(0)[filled]
    variances[filled] = np.nan
    return Development(factors, sigmas, latest, values, variances, uses_prior)


def _sigmas(before: Floats, after: Floats, factors: Floats, rule: LastSigma) -> Floats:
    squares = np.where(before > 0, (after - factors * before) ** 2 / before, 0)
    pairs = np.count_nonzero(before, axis=0)
    sigmas = np.where(pairs > 1, np.sqrt(squares.sum(axis=0) / (pairs - 1)), np.nan)
    # Mack's variance is in proportion to the value, so a 0 that grows refutes it.
    is_refuted = ((before == 0) & (after > 0)).any(axis=0)
    sigmas[is_refuted] = np.nan

    measured = np.flatnonzero(sigmas > 0)
    for age in np.flatnonzero((pairs == 1) & ~is_refuted):
        if rule == "log-linear" and len(measured) > 1:
            line = np.polyfit(measured, np.log(sigmas[measured]), 1)
            sigmas[age] = np.exp(np.polyval(line, age))
        elif age > 1:
            older, old = sigmas[age - 2 : age]
            sigmas[age] = np.min([old**2 / older, older, old]) if older else 0
    return sigmas
