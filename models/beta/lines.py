"""A straight line through points: by least squares, or at a quantile."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from vintagelab.models.shared.arrays import Floats, Ints

_NORMAL = NormalDist()
_ROUNDING = 1e-11


class Line(NamedTuple):
    beta: float | None = None
    alpha: float | None = None
    std_error: float | None = None
    r2: float | None = None
    hac_std_error: float | None = None
    hac_lags: int | None = None


def least_squares(x: Floats, y: Floats, times: Ints, lags: int) -> Line:
    """`times` count periods, so that Newey-West pairs no rows across a gap."""
    dx, dy = x - x.mean(), y - y.mean()
    beta = dx @ dy / (dx @ dx)
    residuals = dy - beta * dx
    scores = np.zeros(times[-1] - times[0] + 1)
    scores[times - times[0]] = dx * residuals / (dx @ dx)
    white = scores @ scores
    serial = sum(
        (1 - lag / (lags + 1)) * (scores[lag:] @ scores[:-lag])
        for lag in range(1, min(lags + 1, len(scores)))
    )
    return Line(
        beta=beta,
        alpha=y.mean() - beta * x.mean(),
        std_error=np.sqrt(white * len(y) / (len(y) - 2)),
        r2=1 - residuals @ residuals / (dy @ dy),
        hac_std_error=np.sqrt(max(white + 2 * serial, 0)),
        hac_lags=lags,
    )


def at_quantile(x: Floats, y: Floats, quantile: float) -> Line:
    """The exact optimum, whatever the units and however many values tie at 0.

    A best line passes through two of the points. Turn the line about each point on
    it, take the best turn, and stop when none lowers the loss, which is convex.
    """
    pivots = np.argsort(y, kind="stable")[[int(quantile * len(y))]]
    least = np.inf
    while True:
        dx, dy = x - x[pivots, None], y - y[pivots, None]
        slopes = _best_slopes(dx, dy, quantile)
        turned = dy - slopes[:, None] * dx
        losses = _loss(turned, quantile)
        best = losses.argmin()
        if losses[best] >= least * (1 - _ROUNDING):
            break
        least, beta, pivot = losses[best], slopes[best], pivots[best]
        is_on_line = np.abs(turned[best]) <= _ROUNDING * np.ptp(y)
        residuals = np.where(is_on_line, 0, turned[best])
        pivots = np.flatnonzero(is_on_line)
    return Line(
        beta=beta + 0.0,  # No negative zero.
        alpha=y[pivot] - beta * x[pivot],
        std_error=_kernel_std_error(x, y, residuals, quantile),
        r2=1 - least / float(_loss(y - np.quantile(y, quantile), quantile)),
    )


def _best_slopes(dx: Floats, dy: Floats, quantile: float) -> Floats:
    """For each pivot, a weighted quantile of the slopes to the other points."""
    slopes = np.divide(dy, dx, out=np.full_like(dx, np.inf), where=dx != 0)
    order, rows = slopes.argsort(axis=1), np.arange(len(dx))
    weights = np.abs(dx)[rows[:, None], order].cumsum(axis=1)
    is_reached = weights >= _loss(dx, quantile)[:, None]
    return np.asarray(slopes[rows, order[rows, is_reached.argmax(axis=1)]])


def _loss(residuals: Floats, quantile: float) -> Floats:
    return np.asarray((residuals * (quantile - (residuals < 0))).sum(axis=-1))


def _kernel_std_error(
    x: Floats, y: Floats, residuals: Floats, quantile: float
) -> float | None:
    """The sandwich, with an Epanechnikov kernel at Hall and Sheather's bandwidth."""
    z = _NORMAL.inv_cdf(quantile)
    shape = 1.5 * _NORMAL.pdf(z) ** 2 / (2 * z**2 + 1)
    reach = (_NORMAL.inv_cdf(0.975) ** 2 * shape / len(y)) ** (1 / 3)
    lower, upper = np.quantile(residuals, [0.25, 0.75])
    if reach >= min(quantile, 1 - quantile) or lower == upper:
        return None
    width = min(y.std(), (upper - lower) / 1.34) * (
        _NORMAL.inv_cdf(quantile + reach) - _NORMAL.inv_cdf(quantile - reach)
    )
    density = 0.75 * np.maximum(1 - (residuals / width) ** 2, 0).mean() / width
    dx = x - x.mean()
    scores = dx * (quantile - (residuals <= 0))
    return float(np.sqrt(scores @ scores) / (dx @ dx) / density)
