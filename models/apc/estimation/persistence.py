"""Errors of least squares when a vintage's residuals persist from one age to the next.

Residuals k ages apart are taken to correlate by persistence ** k. Fitting absorbs some
of that, so the estimate is the persistence under which the fitted residuals would be
expected to look as they do.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Literal

import numpy as np

from vintagelab.models.apc.estimation.design import Design
from vintagelab.models.apc.estimation.least_squares import LeastSquares
from vintagelab.models.apc.inputs.timeline import step
from vintagelab.models.shared.arrays import Floats

Errors = Literal["independent", "persistent"]

# At 1, a vintage's noise could not be told from its effect.
MAX_PERSISTENCE = 0.99


def error_root(
    design: Design, fit: LeastSquares, sigma2: float, errors: Errors
) -> tuple[Floats, float | None]:
    """R such that the coefficients' covariance is R R', and the persistence taken."""
    root = fit.covariance_root()
    if errors == "independent" or sigma2 == 0:
        return np.sqrt(sigma2) * root, None
    vintages = _Vintages(design, root)
    residual = np.sqrt(design.cells.weight) * (design.cells.value - fit.fitted)
    observed = vintages.neighbour_products(residual) / (residual @ residual)

    def excess(persistence: float) -> float:
        products, squares, _ = vintages.expected(persistence)
        return float(products / squares - observed)

    persistence = _first_root(excess)
    _, squares, sandwich = vintages.expected(persistence)
    scale = np.sqrt(residual @ residual / squares)
    return scale * root @ np.linalg.cholesky(sandwich), persistence


def _first_root(excess: Callable[[float], float]) -> float:
    """Under uneven weights the excess can fall again near 1, so search from below."""
    from scipy.optimize import brentq

    if excess(0) >= 0:
        return 0.0
    for low, high in pairwise((0, 0.5, 0.7, 0.8, 0.9, 0.95, MAX_PERSISTENCE)):
        if excess(high) >= 0:
            return float(brentq(excess, low, high, xtol=1e-6))
    return MAX_PERSISTENCE


class _Vintages:
    """Sums over matrices that have a block for each vintage, and are 0 elsewhere."""

    def __init__(self, design: Design, root: Floats) -> None:
        self._design, self._root = design, root
        starts = np.flatnonzero(np.diff(design.index["vintage"])) + 1
        self._rows = np.split(np.arange(len(design.cells)), starts)
        ages = design.cells.levels("age") // step(design.levels["age"])
        self._lags = [np.abs(np.subtract.outer(ages[r], ages[r])) for r in self._rows]
        self._neighbours = [(lags == 1) / 2 for lags in self._lags]
        self._fitted_neighbours = self._project(self._neighbours)

    def neighbour_products(self, residual: Floats) -> float:
        pairs = zip(self._rows, self._neighbours, strict=True)
        return float(sum(residual[r] @ block @ residual[r] for r, block in pairs))

    def expected(self, persistence: float) -> tuple[float, float, Floats]:
        """At unit variance: residuals' neighbour products and squares, and Q'KQ."""
        blocks = [persistence**lags for lags in self._lags]
        shifted = [n @ k for n, k in zip(self._neighbours, blocks, strict=True)]
        sandwich = self._project(blocks)
        products = (
            sum(map(np.trace, shifted))
            - 2 * np.trace(self._project(shifted))
            + np.sum(self._fitted_neighbours * sandwich)
        )
        return products, len(self._design.cells) - np.trace(sandwich), sandwich

    def _project(self, blocks: list[Floats]) -> Floats:
        """Q'KQ for the blocks of K, where Q is the weighted design made orthonormal."""
        index, size = self._design.index, self._design.size
        total, scale = np.zeros((size, size)), np.sqrt(self._design.cells.weight)
        for rows, block in zip(self._rows, blocks, strict=True):
            own = [0, index["vintage"][rows[0]]]
            columns = np.r_[own, index["age"][rows], index["period"][rows]]
            each = np.diag(scale[rows])
            x = np.column_stack([scale[rows], scale[rows], each, each])
            total[np.ix_(columns, columns)] += x.T @ block @ x
        return np.asarray(self._root.T @ total @ self._root)
