"""What the cells say of the levels, as one normal likelihood.

Near a given fit, the binomial likelihood is close to a normal one, which is small
enough to sample from quickly. Its noise is what the residuals show.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import toeplitz
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.special import expit

from vintagelab.models.drivers.estimation.design import Design
from vintagelab.models.shared.arrays import Floats, Ints

_LONGEST_MEMORY, _NEIGHBOURS = 14, 9
# So much of a residual is taken to persist, at most. The rest keeps whitening stable.
_MOST_PERSISTENT = 0.95
# A triangle with no noise at all is still given this much, as a share of a cell.
_LEAST_NOISE = 0.01


@dataclass(frozen=True)
class Evidence:
    """The log likelihood of the levels x is `score @ x - x @ information @ x / 2`."""

    information: Floats
    score: Floats
    dispersion: float
    """A cell's variance over the binomial's. For amounts, about one loan's size."""
    persistence: float
    """The correlation of a vintage's residuals from one age to the next."""


def evidence_near(design: Design, levels: Floats) -> Evidence:
    noise, variance = _residuals(design, _without_luck(design, levels))
    least = 1 if design.is_counted else _LEAST_NOISE**2 * np.abs(design.events).mean()
    overall = max(float(noise @ noise / variance.sum()), least)
    # Balances shrink with age, and so does the noise that one default makes.
    seen, binomial = (
        gaussian_filter1d(design.by_age(values), 3)[design.age - design.age.min()]
        for values in (noise**2, variance)
    )
    most = 2 * overall if design.is_counted else None
    dispersion = (seen / binomial).clip(max(overall / 4, least), most)
    runs = _runs(design)
    spread = np.sqrt(variance / dispersion)
    correlations = _correlations(noise / dispersion, spread, runs)
    missed, variance = _residuals(design, levels)
    spread = np.sqrt(variance / dispersion)
    whiten = _whitening(correlations, runs)
    rows = whiten @ (design.matrix * spread[:, None])
    information = (rows.T @ rows).toarray()
    score = information @ levels + rows.T @ (whiten @ (missed / dispersion / spread))
    persistence = [*correlations, 0.0][1] / _MOST_PERSISTENT
    return Evidence(information, score, overall, persistence)


def _residuals(design: Design, levels: Floats) -> tuple[Floats, Floats]:
    """And their variances, were the cells binomial."""
    rate = expit(design.matrix @ levels)
    variance = (design.exposure * rate * (1 - rate)).clip(1e-300)
    return design.events - design.exposure * rate, variance


def _without_luck(design: Design, levels: Floats) -> Floats:
    """A triangle's noise is unknown, and a vintage's own level would swallow it."""
    if design.is_counted:
        return levels
    vintages, smooth = design.columns["vintage"], levels.copy()
    smooth[vintages] = median_filter(levels[vintages], _NEIGHBOURS, mode="mirror")
    return smooth


def _runs(design: Design) -> Ints:
    """How many cells of its vintage lead up to each cell without a break."""
    index = np.arange(len(design.age))
    goes_on = (np.diff(design.vintage) == 0) & (np.diff(design.age) == 1)
    runs: Ints = index - np.maximum.accumulate(index * np.r_[True, ~goes_on])
    return runs


def _correlations(missed: Floats, spread: Floats, runs: Ints) -> list[float]:
    """From lag 0 up to the first that chance explains."""

    def covariance_and_error(lag: int) -> tuple[float, float]:
        later = np.flatnonzero(runs >= lag)
        scale = spread[later] * spread[later - lag]
        total = max(float(scale.sum()), 1e-300)
        covariance = float(missed[later] @ missed[later - lag])
        return covariance / total, float(np.sqrt(scale @ scale) / total)

    variance, found = max(covariance_and_error(0)[0], 1.0), [1.0]
    for lag in range(1, min(_LONGEST_MEMORY, runs.max()) + 1):
        covariance, error = covariance_and_error(lag)
        if covariance / variance <= 2 * error:
            break
        found.append(_MOST_PERSISTENT * min(float(covariance / variance), 1))
    while np.linalg.eigvalsh(toeplitz(found))[0] < (1 - _MOST_PERSISTENT) / 2:
        found.pop()
    return found


def _whitening(correlations: list[float], runs: Ints) -> sparse.csr_array:
    """The matrix that takes from each cell what the cells before it foretell."""
    filters = np.linalg.inv(np.linalg.cholesky(toeplitz(correlations)))
    depth, lags = runs.clip(max=len(filters) - 1), np.arange(len(filters))
    bands = [(filters[depth, depth - lag] * (depth >= lag))[lag:] for lag in lags]
    return sparse.diags_array(bands, offsets=-lags, format="csr")
