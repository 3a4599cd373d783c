"""One least-squares solution for a spec, from the Gram matrix.

Holding a few coefficients at zero leaves a system of full rank, which Cholesky solves
with no threshold on singular values. Every other solution is a linear map away.
"""

import numpy as np

from vintagelab.models.apc.estimation.design import Design, Spec, factors_of
from vintagelab.models.errors import ModelError
from vintagelab.models.shared.arrays import Floats, Ints

# A pivot that keeps less of its column than this has lost ten of its sixteen digits.
SMALLEST_PIVOT = 1e-10


class LeastSquares:
    """Coefficients for all of the design's columns: zero outside the spec."""

    def __init__(self, design: Design, gram: Floats, spec: Spec) -> None:
        from scipy.linalg import cho_solve

        self._free = free_columns(design, gram.diagonal(), spec)
        self._root = cholesky(gram[np.ix_(self._free, self._free)])

        value, weight = design.cells.value, design.cells.weight
        self.coefficients = np.zeros(design.size)
        self.coefficients[0] = np.average(value, weights=weight)
        # Forming X'WX loses precision, which refitting the residuals restores.
        for _ in range(3):
            residual = value - design.predict(self.coefficients)
            totals = design.totals(weight * residual)[self._free]
            self.coefficients[self._free] += cho_solve((self._root, True), totals)
        self.fitted = design.predict(self.coefficients)

    def covariance_root(self) -> Floats:
        """R such that the covariance of the coefficients is sigma² R R'."""
        return inverse_root(self._root, self._free, len(self.coefficients))


def inverse_root(root: Floats, free: Ints, size: int) -> Floats:
    """R such that R R' inverts root root' on the free columns, and is 0 elsewhere."""
    from scipy.linalg.lapack import dtrtri

    inverse = np.zeros((size, len(free)))
    inverse[free] = dtrtri(root, lower=True)[0].T
    return inverse


def free_columns(
    design: Design, mass: Floats, spec: Spec, pin_line: bool = True
) -> Ints:
    """All but each factor's heaviest level, the steadiest one to measure from."""
    columns = [design.columns[factor] for factor in factors_of(spec)]
    held = [block[np.argmax(mass[block])] for block in columns]
    if spec == "APC" and pin_line:
        # A second age, heavy and far from the first, pins the straight line.
        ages = columns[0]
        held.append(ages[np.argmax(mass[ages] * (ages - held[0]) ** 2)])
    return np.setdiff1d(np.concatenate([[0], *columns]), held)


def cholesky(gram: Floats) -> Floats:
    from scipy.linalg.lapack import dpotrf

    root: Floats
    root, failed = dpotrf(gram, lower=True)
    if failed or np.any(root.diagonal() ** 2 < SMALLEST_PIVOT * gram.diagonal()):
        raise ModelError(
            "The weights are too uneven for an accurate fit: some effects rest on "
            "cells that weigh next to nothing. Give those cells a weight of 0, or fit "
            "without weights."
        )
    return root
