"""Which lag orders the data can bear, and which of them to take."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.var.checks.diagnostics import portmanteau
from vintagelab.models.var.checks.verdicts import SIGNIFICANCE
from vintagelab.models.var.inputs.sample import Sample
from vintagelab.models.var.system import blocks, estimate, log_determinant, windows

# Observations beyond the least that gives a covariance. A bootstrap draw repeats
# some residuals and misses others, and must still have one.
SPARE_OBSERVATIONS = 10
# Variation under this share of a series' size is rounding.
ROUNDING = 1e-11
# Series this nearly collinear would leave least squares only four correct digits.
COLLINEAR = 1e-6


@dataclass(frozen=True)
class Candidate:
    lags: int
    p_value: float
    aic: float
    hq: float
    bic: float
    fpe: float


def fitted_data(sample: Sample, difference: bool, lags: int) -> Floats:
    """The levels or their differences, if they can bear so many lags."""
    count, size = sample.levels.shape
    needed = difference + lags + (size * lags + 1) + size + SPARE_OBSERVATIONS
    if count < needed:
        first, last = map(sample.label, sample.periods[[0, -1]])
        raise NotEnoughData(
            f"Too few periods: the series share {count}, from {first} to {last}, and a "
            f"VAR({lags}) of {size} series takes {needed}. Load more, or use fewer "
            "series or lags."
        )
    _check_varies(sample, sample.levels, "is constant")
    changes = np.diff(sample.levels, axis=0)
    _check_varies(sample, changes, "is a straight line, so its changes are constant")
    data = changes if difference else sample.levels
    if tied := _collinear(data, lags):
        names = ", ".join(repr(sample.names[index]) for index in tied)
        raise ModelError(
            f"Collinear series: {names}. One follows exactly from the others or from "
            "past values, so it has no shock of its own. Leave one out."
        )
    return data


def compare_orders(data: Floats, macro: int, most: int, least: int) -> list[Candidate]:
    """Orders from 1 to `least`, and on to `most` while the sample bears them."""
    count, size = data.shape
    top = least
    for lags in range(least + 1, most + 1):
        regressors = size * lags + 1
        spare = max(regressors, size + SPARE_OBSERVATIONS)
        if count - lags < regressors + spare or _collinear(data, lags):
            break
        top = lags
    return [_candidate(data, lags, macro, top) for lags in range(1, top + 1)]


def choose(candidates: Sequence[Candidate]) -> tuple[int, str]:
    """The order, and the rule that chose it."""
    for candidate in candidates:
        if candidate.p_value >= SIGNIFICANCE:
            return candidate.lags, "portmanteau"
    # In a short sample AIC runs to the highest order, and BIC seldom leaves the first.
    return min(candidates, key=lambda candidate: candidate.hq).lags, "hq"


def _candidate(data: Floats, lags: int, macro: int, top: int) -> Candidate:
    _, adjusted = portmanteau(estimate(data, lags, macro))
    assert adjusted.p_value is not None
    # Information criteria compare only on the same periods.
    common = estimate(data[top - lags :], lags, macro)
    count = common.observations
    terms = np.array(
        [len(x) + 1 for y, x in blocks(common.size, macro, lags) for _ in y]
    )
    prices = np.array([2, 2 * np.log(np.log(count)), np.log(count)])
    misfit = log_determinant(common)
    aic, hq, bic = misfit + prices * terms.sum() / count
    fpe = np.exp(misfit) * np.prod((count + terms) / (count - terms))
    return Candidate(lags, adjusted.p_value, aic, hq, bic, fpe)


def _check_varies(sample: Sample, values: Floats, fault: str) -> None:
    is_flat = np.ptp(values, axis=0) <= ROUNDING * np.abs(sample.levels).max(axis=0)
    if is_flat.any():
        raise NotEnoughData(
            f"{sample.names[is_flat.argmax()]!r} {fault} over the sample. It can "
            "neither explain nor be explained: leave it out."
        )


def _collinear(data: Floats, lags: int) -> list[int]:
    """The series in an exact linear relation among present and lagged values."""
    rows = windows(data, lags)
    centred = (rows - rows.mean(axis=0)) / np.tile(data.std(axis=0), lags + 1)
    _, sizes, directions = np.linalg.svd(centred, full_matrices=False)
    weights = np.abs(directions[sizes < COLLINEAR * sizes[0]]).sum(axis=0)
    return sorted({int(i) % data.shape[1] for i in np.flatnonzero(weights > 1e-3)})
