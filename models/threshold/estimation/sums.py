"""Running sums along a threshold variable, which stand in for a refit at each value.

A candidate adds the columns `x * (by <= candidate)` to the model with no threshold. The
RSS then falls by `s' inverse(G) s`, where `s` holds those columns' products with that
model's residuals, and `G` their products with each other once it is projected out. `G`
is their raw product less the product of their loadings on the units and the regressors.
It is the same in every bootstrap draw.
"""

import numpy as np

from vintagelab.models.errors import ModelError
from vintagelab.models.shared.arrays import Floats, Ints
from vintagelab.models.threshold.estimation.within import Within

MOST_LOADINGS = 10**8


class RunningSums:
    """Sums of `x` times other columns, over the rows in each bucket and those below."""

    def __init__(self, x: Floats, bucket: Ints, shape: tuple[int, ...]) -> None:
        from scipy.sparse import csc_array

        rows, terms = x.shape
        cells = int(np.prod(shape))
        self.shape = shape
        targets = (bucket[:, None] + cells * np.arange(terms)).ravel()
        self._adder = csc_array(
            (x.ravel(), targets, terms * np.arange(rows + 1)), (terms * cells, rows)
        )

    def __call__(self, columns: Floats) -> Floats:
        """By term, then bucket on each axis of `shape`, then column."""
        sums: Floats = (self._adder @ columns).reshape(-1, *self.shape, len(columns.T))
        for axis in range(1, len(self.shape) + 1):
            np.cumsum(sums, axis, out=sums)
        return sums


def products(x: Floats, bucket: Ints, candidates: int) -> Floats:
    """The raw products of each candidate's columns: by term, term and candidate."""
    sums = RunningSums(x, bucket, (candidates + 1,))(x)
    return sums[:, :-1].transpose(0, 2, 1)


def loadings(within: Within, x: Floats, bucket: Ints, candidates: int) -> Floats:
    """The projected parts of the candidates' columns: by term, candidate and part."""
    unit, units = within.sample.unit, within.sample.units
    if len(x.T) * candidates * units > MOST_LOADINGS:
        raise ModelError(
            f"{candidates:,} candidates for {units:,} units would not fit in memory. "
            "Use a smaller grid."
        )
    cell, cells = bucket * units + unit, (candidates + 1) * units
    totals = np.array([np.bincount(cell, column, cells) for column in x.T])
    totals = totals.reshape(len(x.T), -1, units).cumsum(axis=1)
    parts = [
        totals / np.sqrt(within.sizes),
        RunningSums(x, bucket, (candidates + 1,))(within.transposed(within.basis)),
    ]
    if within.is_hansen:
        is_below = bucket[within.last] <= np.arange(candidates + 1)[:, None]
        parts.append(x[within.last].T[:, None] * is_below - totals / within.sizes)
    return np.concatenate(parts, axis=2)[:, :-1]


def paired(left: Floats, right: Floats) -> Floats:
    """The products of two sets of loadings, candidate by candidate."""
    return np.asarray(np.einsum("ajp,bjp->abj", left, right))


def symmetric(blocks: dict[tuple[int, int], Floats], shape: tuple[int, ...]) -> Floats:
    """A matrix from its blocks on and above the diagonal, for each cell of `shape`."""
    terms, count = len(blocks[0, 0]), max(blocks)[0] + 1
    gram = np.empty((count, terms, count, terms, *shape))
    for (row, column), block in blocks.items():
        gram[row, :, column] = block
        gram[column, :, row] = block.swapaxes(0, 1)
    return gram.reshape(count * terms, count * terms, *shape)
