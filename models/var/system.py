"""The vector autoregression itself: estimate it, and run it forward.

Arrays end in the axes (period, series). Any axes before those are a batch, so the
code that fits the data also fits a thousand bootstrap draws at once.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vintagelab.models.shared.arrays import Floats, Mask


@dataclass(frozen=True)
class System:
    """y[t] = intercept + (y[t - lags], ..., y[t - 1]) @ slopes + residual[t]."""

    lags: int
    macro: int  # so many series come first, and ignore the lags of the others
    intercept: Floats
    slopes: Floats
    residuals: Floats

    @property
    def size(self) -> int:
        return int(self.slopes.shape[-1])

    @property
    def observations(self) -> int:
        return int(self.residuals.shape[-2])

    @property
    def residual_df(self) -> int:
        return self.observations - (self.size * self.lags + 1)

    @property
    def impact(self) -> Floats:
        """The Cholesky factor: what a shock of one deviation (row) does at once."""
        covariance = self.residuals.mT @ self.residuals / self.residual_df
        return np.asarray(np.linalg.cholesky(covariance).mT, dtype=float)


def windows(data: Floats, lags: int) -> Floats:
    """A row for each fitted period: its lags, oldest first, then the period itself."""
    size = data.shape[-1]
    flat = data.reshape(*data.shape[:-2], -1)
    return sliding_window_view(flat, (lags + 1) * size, axis=-1)[..., ::size, :]


def blocks(size: int, macro: int, lags: int) -> list[tuple[list[int], list[int]]]:
    """The macro equations with their regressors, then the components' with theirs."""
    regressors = list(range(size * lags))
    return [
        (list(range(macro)), [each for each in regressors if each % size < macro]),
        (list(range(macro, size)), regressors),
    ]


def estimate(data: Floats, lags: int, macro: int) -> System:
    """Least squares, equation by equation."""
    size = data.shape[-1]
    rows = windows(data, lags)
    means = rows.mean(axis=-2, keepdims=True)
    centred = rows - means
    # Correlations, so that a series in billions can sit beside one in fractions.
    gram = centred.mT @ centred
    norms = np.sqrt(np.diagonal(gram, axis1=-2, axis2=-1))[..., None]
    gram /= norms * norms.mT

    slopes = np.zeros((*data.shape[:-2], size * lags, size))
    for equations, regressors in blocks(size, macro, lags):
        x, y = np.array(regressors)[:, None], np.array(equations, dtype=int)
        if equations:
            solved = np.linalg.solve(gram[..., x, x.T], gram[..., x, size * lags + y])
            slopes[..., x, y] = solved
    slopes *= norms[..., -size:, :].mT / norms[..., :-size, :]

    intercept = means[..., -size:] - means[..., :-size] @ slopes
    residuals = centred[..., -size:] - centred[..., :-size] @ slopes
    return System(lags, macro, intercept[..., 0, :], slopes, residuals)


def standard_errors(system: System, data: Floats) -> Floats:
    """Of the slopes, and in a last row of the intercepts. NaN where restricted."""
    lagged = windows(data, system.lags)[:, : -system.size]
    design = np.column_stack([lagged, np.ones(len(lagged))])
    errors = np.full((design.shape[1], system.size), np.nan)
    for equations, regressors in blocks(system.size, system.macro, system.lags):
        columns = [*regressors, -1]
        root = np.linalg.inv(np.linalg.qr(design[:, columns], mode="r"))
        squares = (system.residuals[:, equations] ** 2).sum(axis=0)
        variances = np.outer((root**2).sum(axis=1), squares)
        errors[np.ix_(columns, equations)] = variances / (len(design) - len(columns))
    return np.asarray(np.sqrt(errors))


def project(system: System, pushes: Floats, start: Floats | None = None) -> Floats:
    """The periods that follow `start`, or zeros, when each gets its row of `pushes`.

    A push is all that the lags do not explain: the intercept, a shock, or both.
    """
    *batch, steps, size = pushes.shape
    path = np.zeros((*batch, system.lags + steps, size))
    if start is not None:
        path[..., : system.lags, :] = start
    for step in range(steps):
        past = path[..., step : step + system.lags, :].reshape(*batch, -1)
        path[..., step + system.lags, :] = past @ system.slopes + pushes[..., step, :]
    return path[..., system.lags :, :]


def responses(system: System, horizon: int) -> Floats:
    """By shock, horizon from 0, and responding series."""
    impact = system.impact
    pushes = np.zeros((*impact.shape[:-1], horizon + 1, system.size))
    pushes[..., 0, :] = impact
    return project(system, pushes)


def contributions(system: System, data: Floats) -> Floats:
    """By shock, period and series; last, the path without shocks. They sum to data."""
    impact = system.impact
    shocks = np.linalg.solve(impact.T, system.residuals.T)
    shocked = project(system, shocks[:, :, None] * impact[:, None, :])
    drift = np.broadcast_to(system.intercept, system.residuals.shape)
    return np.concatenate([shocked, [project(system, drift, data[: system.lags])]])


def largest_root(system: System) -> float:
    """The companion matrix's spectral radius. Under 1, a shock dies out."""
    return float(np.abs(np.linalg.eigvals(_companion(system.slopes))).max())


@np.errstate(over="ignore", invalid="ignore")
def is_stable(slopes: Floats) -> Mask:
    """Whether the largest root is under 1, to within about 0.001.

    The trace of a power is the sum of the roots' powers, in any units. Squaring a
    batch is many times as fast as finding its roots.
    """
    power = _companion(slopes)
    for _ in range(9):
        power = power @ power
    # A pair of complex roots can cancel in one power, but not in its square as well.
    traces = np.einsum("...ii", power), np.einsum("...ij,...ji", power, power)
    return np.asarray(np.abs(traces).max(axis=0) < 0.5)


def _companion(slopes: Floats) -> Floats:
    *batch, order, size = slopes.shape
    companion = np.tile(np.eye(order, k=-size), (*batch, 1, 1))
    companion[..., -size:] = slopes
    return companion


def log_determinant(system: System) -> float:
    """Of the maximum-likelihood covariance of the residuals."""
    covariance = system.residuals.T @ system.residuals / system.observations
    return float(np.linalg.slogdet(covariance).logabsdet)
