"""Four regimes: a threshold in each of two variables, searched for jointly.

A pair of candidates adds `x` below the first, `x` below the second, and `x` below both.
"""

import numpy as np

from vintagelab.models.errors import NotEnoughData
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.threshold.estimation.algebra import (
    diagonal,
    explained,
    remaining,
)
from vintagelab.models.threshold.estimation.search import Search
from vintagelab.models.threshold.estimation.sums import (
    RunningSums,
    loadings,
    paired,
    products,
    symmetric,
)


class JointSearch:
    def __init__(self, first: Search, second: Search) -> None:
        self.within, self.first, self.second = first.within, first, second
        x = self.within.sample.x
        shape = (first.size + 1, second.size + 1)
        cell = first.bucket * shape[1] + second.bucket
        self._sums = RunningSums(x, cell, shape)

        counts = np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape)
        both = counts.cumsum(axis=0).cumsum(axis=1)[:-1, :-1]
        only_first, only_second = first.below[:, None] - both, second.below - both
        neither = len(x) - both - only_first - only_second
        fewest = np.min([both, only_first, only_second, neither], axis=0)
        self.rows, self.columns = np.nonzero(fewest >= first.least)
        if not len(self.rows):
            raise self.no_room()

        grams, sizes = zip(*map(self._grams, range(second.size)), strict=True)
        self._gram = np.stack(grams, axis=-1)[..., self.rows, self.columns, None]
        self._sizes = np.stack(sizes, axis=-1)[..., self.rows, self.columns, None]

    def no_room(self) -> NotEnoughData:
        return NotEnoughData(
            f"trim = {self.first.trim:g} leaves no candidate pair in "
            f"{self.first.name!r} and {self.second.name!r}: each of four regimes needs "
            f"{self.first.least:,} rows, in which the switching regressors vary. Lower "
            "trim, or split on one variable."
        )

    def rss(self, responses: Floats) -> Floats:
        """By pair, as `rows` and `columns` list them, and response."""
        residuals = self.within.residuals(responses)
        sums = self._sums(residuals)
        places = ((self.rows, -1), (-1, self.columns), (self.rows, self.columns))
        scores = np.concatenate([sums[:, row, column] for row, column in places])
        linear = np.einsum("ib,ib->b", residuals, residuals)
        return remaining(linear, explained(self._gram, scores, self._sizes))

    def _grams(self, place: int) -> tuple[Floats, Floats]:
        """For one candidate in the second variable, and all in the first."""
        first, second = self.first, self.second
        x = self.within.sample.x * (second.bucket <= place)[:, None]
        shared = products(x, first.bucket, first.size)
        parts = [
            first.loadings,
            np.broadcast_to(second.loadings[:, [place]], first.loadings.shape),
            loadings(self.within, x, first.bucket, first.size),
        ]
        blocks = {(0, 0): first.gram, (1, 1): second.gram[..., [place]]}
        for row, column in ((0, 1), (0, 2), (1, 2), (2, 2)):
            blocks[row, column] = shared - paired(parts[row], parts[column])
        raw = np.broadcast_arrays(first.products, second.products[..., [place]], shared)
        return symmetric(blocks, (first.size,)), np.concatenate([*map(diagonal, raw)])
