"""Which levels of age, period and vintage each cell's log odds is the sum of."""

from itertools import accumulate

import numpy as np
from scipy import sparse

from vintagelab.models.drivers.cells import FEWEST_DEFAULTS, Cells, too_few
from vintagelab.models.errors import NotEnoughData
from vintagelab.models.shared.arrays import Floats, Ints, Mask

CAUSES = ("period", "vintage")
FACTORS = ("age", *CAUSES)
_FEWEST_LEVELS = 6
# An age is too young to default while its rate is below this share of the book's.
_TOO_YOUNG = 0.05


class Design:
    """The cells that are fitted, and where each factor's levels lie in one vector."""

    def __init__(self, cells: Cells, stay: float = 1) -> None:
        """`stay` is how many periods a default typically stays in what is fitted."""
        is_fitted = (cells.exposure > 0) & _can_default(cells)
        self.events, self.exposure = cells.events[is_fitted], cells.exposure[is_fitted]
        self.is_counted, self.stay = cells.basis == "loans", stay
        if self.is_counted and self.events.sum() < FEWEST_DEFAULTS:
            raise too_few(self.events.sum())
        self.vintage, self.age = np.nonzero(is_fitted)
        self.levels = {
            "age": _span("age", self.age),
            "period": _span("period", self.vintage + self.age),
            "vintage": _span("vintage", self.vintage),
        }
        self.joins = cells.joins
        """Each moves all later odds by a step of its own, which is no economy."""
        ends = [0, *accumulate(map(len, (*self.levels.values(), self.joins)))]
        self.size = ends[-1]
        names = enumerate((*FACTORS, "joins"))
        self.columns = {name: slice(*ends[n : n + 2]) for n, name in names}
        self.grid = self._grid(cells)
        """A row for every vintage and age, observed or not."""
        self.matrix = self.grid[np.flatnonzero(is_fitted)]

    def place(self, factor: str, counts: Ints) -> Ints:
        """Where these levels are in the vector. One with no data takes the nearest."""
        levels = self.levels[factor]
        place: Ints = counts.clip(levels[0], levels[-1]) - levels[0]
        return place + int(self.columns[factor].start)

    def by_age(self, values: Floats) -> Floats:
        """A value for each fitted cell, summed."""
        return np.asarray(np.bincount(self.age - self.age.min(), values), float)

    def pooled_curve(self) -> Floats:
        """Each age's rate over all vintages, kept off 0 and 1."""
        events, exposure = self.by_age(self.events), self.by_age(self.exposure)
        prior, rate = 0.05 * exposure.mean(), events.sum() / exposure.sum()
        curve: Floats = (events.clip(0) + prior * rate) / (exposure + prior)
        return curve.clip(max=1 - 1e-6)

    def _grid(self, cells: Cells) -> sparse.csr_array:
        vintage, age = np.indices(cells.weight.shape).reshape(2, -1)
        shares = self._period_shares(cells)[age]
        periods = (vintage + age)[:, None] - np.arange(shares.shape[1])
        own = np.c_[self.place("age", age), self.place("vintage", vintage)]
        has_joined = periods[:, :1] >= self.joins
        joins = np.broadcast_to(
            np.arange(self.size)[self.columns["joins"]], has_joined.shape
        )
        columns = np.c_[own, self.place("period", periods), joins]
        values = np.c_[np.ones(own.shape), shares, has_joined]
        rows = np.repeat(np.arange(len(age)), columns.shape[1])
        shape = (len(age), self.size)
        return sparse.csr_array((values.ravel(), (rows, columns.ravel())), shape)

    def _period_shares(self, cells: Cells) -> Floats:
        """By age, how much of a stock of defaults came in each of the last periods.

        A young vintage's are all recent, and a matured one's all old.
        """
        lags = np.arange(int(1.3 * self.stay))
        staying = np.clip((1.3 * self.stay - lags - 0.5) / (0.6 * self.stay), 0, 1)
        seen = cells.is_seen
        owed = (cells.at_stake * seen).sum(axis=0) / seen.sum(axis=0).clip(1)
        owed[: self.levels["age"][0]] = 0
        then = np.subtract.outer(np.arange(len(owed)), lags)
        shares = staying * owed[then.clip(0)] * (then >= 0) + 1e-300 * (lags == 0)
        return np.asarray(shares / shares.sum(axis=1, keepdims=True))


def _span(factor: str, counts: Ints) -> Ints:
    if (found := len(np.unique(counts))) < _FEWEST_LEVELS:
        raise NotEnoughData(
            f"Telling the economy from underwriting needs {_FEWEST_LEVELS} {factor}s "
            f"at which loans could default, and the data has {found}."
        )
    return np.arange(counts.min(), counts.max() + 1)


def _can_default(cells: Cells) -> Mask:
    """The ages from the first at which loans do default to the last."""
    events, exposure = cells.events.sum(axis=0), cells.exposure.sum(axis=0)
    if events.sum() <= 0:
        raise too_few(0)
    is_old_enough = events > _TOO_YOUNG * exposure * events.sum() / exposure.sum()
    has_later = np.logical_or.accumulate(events[::-1] > 0)[::-1]
    return np.logical_or.accumulate(is_old_enough) & has_later
