"""The search for a panel's thresholds, for many responses at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from vintagelab.models.errors import NotEnoughData
from vintagelab.models.shared.arrays import Floats, Ints, Mask
from vintagelab.models.threshold.estimation.algebra import (
    diagonal,
    explained,
    remaining,
)
from vintagelab.models.threshold.estimation.sums import (
    RunningSums,
    loadings,
    paired,
    products,
    symmetric,
)
from vintagelab.models.threshold.estimation.within import Within
from vintagelab.models.threshold.inputs.grid import Grid, least_rows, points

HANSEN_THIRD_TRIM = 0.05


@dataclass(frozen=True)
class Stage:
    """The fit with one more threshold. The last axis of each array is the response."""

    found: list[Ints]  # each threshold's place in the grid
    curves: list[Floats]  # for each, the RSS at every candidate with the others fixed
    null_rss: Floats
    rss: Floats  # infinite if no candidate was left


class Search:
    """Thresholds in one variable, found one at a time."""

    def __init__(self, within: Within, name: str, grid: Grid, trim: float) -> None:
        values, x = within.sample.columns[name], within.sample.x
        self.within, self.name, self.trim = within, name, trim
        self.points = points(values, grid, trim, within.is_hansen)
        self.size = size = len(self.points)
        self.bucket = self.points.searchsorted(
            values, side="right" if within.is_hansen else "left"
        )
        self.below = np.bincount(self.bucket, minlength=size + 1).cumsum()[:-1]
        self.least = 1 if within.is_hansen else least_rows(len(values), trim)
        self.is_inside = np.minimum(self.below, len(values) - self.below) >= self.least
        if not self.is_inside.any():
            raise self.no_room(1)
        self.products = products(x, self.bucket, size)
        self.loadings = loadings(within, x, self.bucket, size)
        self.gram = self.products - paired(self.loadings, self.loadings)
        self._sums = RunningSums(x, self.bucket, (size + 1,))

    def no_room(self, thresholds: int) -> NotEnoughData:
        return NotEnoughData(
            f"trim = {self.trim:g} leaves no candidate for threshold {thresholds} in "
            f"{self.name!r}: each regime needs {self.least:,} rows, in which the "
            "switching regressors vary. Lower trim, or ask for fewer thresholds."
        )

    def stages(self, responses: Floats) -> Iterator[Stage]:
        """The fits with one threshold, with two, and so on."""
        residuals = self.within.residuals(responses)
        linear = np.einsum("ib,ib->b", residuals, residuals)
        scores = self._sums(self.within.transposed(residuals))[:, :-1]
        found: list[Ints] = []
        curves: list[Floats] = []
        rss = linear
        for thresholds in count(1):
            null_rss = rss
            curves.append(self._curve(scores, linear, found))
            place, rss = self._best(curves[-1])
            found.append(place)
            tested = rss = np.where(np.isfinite(null_rss), rss, np.inf)
            if self.within.is_hansen:
                # Hansen re-estimates the first threshold once, after the second test.
                if thresholds == 2:
                    rss = self._refine(scores, linear, found, curves, rss, 0)
            elif thresholds > 1:
                tested = rss = self._settle(scores, linear, found, curves, rss)
            yield Stage([*found], [*curves], null_rss, tested)

    def _settle(
        self,
        scores: Floats,
        linear: Floats,
        found: list[Ints],
        curves: list[Floats],
        rss: Floats,
    ) -> Floats:
        """Re-estimate each threshold in turn, until no move lowers the RSS."""
        settled, turn = 1, 0
        while settled < len(found):
            before = rss
            rss = self._refine(scores, linear, found, curves, rss, turn % len(found))
            settled = 1 if (rss < before).any() else settled + 1
            turn += 1
        return rss

    def _refine(
        self,
        scores: Floats,
        linear: Floats,
        found: list[Ints],
        curves: list[Floats],
        rss: Floats,
        which: int,
    ) -> Floats:
        curves[which] = self._curve(scores, linear, found[:which] + found[which + 1 :])
        place, least = self._best(curves[which])
        moves = np.isfinite(rss) & (least < rss - 1e-13 * linear)
        found[which] = np.where(moves, place, found[which])
        return np.where(moves, least, rss)

    def _best(self, curve: Floats) -> tuple[Ints, Floats]:
        allowed = np.where(self.is_inside[:, None], curve, np.inf)
        return allowed.argmin(axis=0), allowed.min(axis=0)

    def _curve(self, scores: Floats, linear: Floats, fixed: list[Ints]) -> Floats:
        """The RSS by candidate and response, with each response's fixed thresholds."""
        sizes = diagonal(self.products)
        if not fixed:
            return remaining(
                linear, explained(self.gram[..., None], scores, sizes[..., None])
            )
        each, new = np.arange(len(linear)), len(fixed)
        blocks = {(new, new): self.gram[..., None]}
        for row, place in enumerate(fixed):
            blocks[row, new] = across = self._across(place)
            for column in range(row, new):
                blocks[row, column] = across[:, :, None, fixed[column], each]
        held = [scores[:, None, place, each] for place in fixed]
        gain = explained(
            symmetric(blocks, scores.shape[1:]),
            _stacked([*held, scores]),
            _stacked([*(sizes[:, None, place] for place in fixed), sizes[..., None]]),
        )
        return np.where(self._is_apart(fixed), remaining(linear, gain), np.inf)

    def _across(self, place: Ints) -> Floats:
        """Products with every candidate: by term, term, candidate and response."""
        distinct, which = np.unique(place, return_inverse=True)
        shared = np.minimum(np.arange(self.size)[:, None], distinct)
        projected = self.loadings @ self.loadings[:, None, distinct].swapaxes(2, 3)
        return np.asarray((self.products[:, :, shared] - projected)[..., which])

    def _is_apart(self, fixed: list[Ints]) -> Mask:
        """Whether a candidate is far enough from each fixed threshold."""
        places = np.array(fixed)[:, None]
        if self.within.is_hansen:
            # Hansen measures the distance in grid points, and not in rows.
            trim = self.trim if len(fixed) < 2 else max(self.trim, HANSEN_THIRD_TRIM)
            width = round(trim * (self.size - 1) / (1 - 2 * self.trim), 9)
            offset = np.arange(self.size)[:, None] + 1 - places
            apart = (offset < -width) | (offset >= width)
        else:
            apart = np.abs(self.below[:, None] - self.below[places]) >= self.least
        return np.asarray(apart.all(axis=0))


def _stacked(arrays: list[Floats]) -> Floats:
    return np.concatenate(np.broadcast_arrays(*arrays))


class JointSearch:
    """Four regimes: a threshold in each of two variables.

    A pair of candidates adds `x` below the first, below the second, and below both.
    """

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
