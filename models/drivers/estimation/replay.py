"""The book's history worked out again, with and without each set of multiples."""

import numpy as np
from scipy import sparse
from scipy.linalg import toeplitz
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import lsq_linear
from scipy.special import expit

from vintagelab.models.drivers.cells import Cells, before
from vintagelab.models.drivers.estimation.design import Design
from vintagelab.models.drivers.tables import DEFAULT_RATE
from vintagelab.models.shared.arrays import Floats, Ints, Mask

# The periods since default between which the share still in default is a straight line.
_KNOTS = np.array([*range(14), 16, 20, 24, 30, 36, 48, 60, 90, 120, 240, 10**4])


class Replay:
    """Repayments and new lending stay as they were. Only who defaults changes."""

    def __init__(self, cells: Cells, design: Design, fitted: Floats) -> None:
        self.cells, self.design = cells, design
        _, ages = np.indices(cells.weight.shape)
        self._can_default = np.isin(ages, design.levels["age"])
        self._periods, self._is_fixed = cells.periods, cells.has_fixed_weights
        self._sum = sparse.csr_array(
            (cells.is_seen.ravel() * 1.0, (cells.period.ravel(), np.arange(ages.size)))
        )
        self._rate = self.rate(fitted)
        self._log_survival = np.log1p(-self._rate * (cells.exposure > 0))
        if cells.basis != "ratio":
            self._calibrate()

    def rate(self, levels: Floats) -> Floats:
        odds = (self.design.grid @ levels).reshape(self._can_default.shape)
        rate: Floats = expit(odds).clip(max=1 - 1e-9) * self._can_default
        return rate

    def observed(self) -> dict[str, Floats]:
        cells = self.cells
        return self._measures(
            cells.numerator, cells.weight, cells.events, cells.at_risk
        )

    def measures(self, levels: Floats) -> dict[str, Floats]:
        """Each measure of the whole book, by period, had the levels been these."""
        cells, rate = self.cells, self.rate(levels)
        sound = (cells.weight - cells.numerator).clip(0)
        if cells.basis == "ratio":
            # Performing balances stay, and so a vintage's odds carry its defaults.
            scale = 1 if self._is_fixed else (1 - self._rate) / (1 - rate)
            fitted = cells.exposure * scale * rate
            numerator = np.where(cells.exposure > 0, fitted, cells.numerator)
            weight = cells.weight if self._is_fixed else sound + numerator
            return self._measures(numerator, weight, rate, rate)
        spared = np.log1p(-rate * (cells.exposure > 0)) - self._log_survival
        survivors = np.exp(np.cumsum(spared, axis=1))
        at_start = before(survivors, 1)
        numerator = self._stock(self._at_stake * at_start * rate)
        weight = cells.weight if self._is_fixed else sound * survivors + numerator
        defaults = cells.exposure * at_start * rate
        return self._measures(numerator, weight, defaults, cells.at_risk * at_start)

    def defaulted(self, levels: Floats) -> Floats:
        """What would have defaulted in each cell, in the ratio's unit."""
        cells, rate = self.cells, self.rate(levels)
        if cells.basis == "ratio":
            return cells.exposure * rate / self.design.stay
        return self._at_stake * rate * (cells.exposure > 0)

    def without(self, levels: Floats, *factors: str) -> Floats:
        kept = levels.copy()
        for factor in factors:
            kept[self.design.columns[factor]] = 0
        return kept

    def by_period(self, values: Floats, periods: int = 1) -> Floats:
        """The book's sum in each period, or over the last so many."""
        return np.convolve(self._sum @ values.ravel(), np.ones(periods))[self._periods]

    def with_usual_workout(self) -> Floats | None:
        """The ratio if the defaults that came had left as defaults usually do."""
        cells = self.cells
        if cells.basis != "loans":
            return None
        numerator = self._stock(self._inflow)
        sound = cells.weight - cells.numerator
        weight = cells.weight if self._is_fixed else sound + numerator
        return self._ratio(numerator, weight)

    def _calibrate(self) -> None:
        """From hazards to the ratio: how much defaults, and how long it stays."""
        cells = self.cells
        first = cells.is_seen.argmax(axis=1)[:, None]
        # A vintage that is older than the data brings defaults with it.
        is_earlier = np.arange(cells.weight.shape[1]) <= first
        is_whole = first == cells.is_seen.any(axis=0).argmax()
        performing = cells.at_stake
        is_known = cells.is_seen & (~is_earlier | is_whole)
        if cells.basis == "increments":
            self._at_stake = np.where(cells.exposure > 0, cells.exposure, performing)
        else:
            # A late loan's balance is frozen, so it is above that of a sound one.
            seen, expected = (
                gaussian_filter1d(
                    (values * is_known * self._can_default).sum(axis=0), 2
                )
                for values in (cells.inflow, performing * self._rate)
            )
            self._at_stake = performing * seen / expected.clip(1e-300)
        self._stay = np.ones(performing.shape[1])
        self._bring_in(is_earlier & ~is_whole, first)
        # Each rests on the other, unless every vintage was seen from its start.
        rounds = 1 if is_whole[cells.is_seen.any(axis=1)].all() else 4
        for _ in range(rounds if cells.basis == "loans" else 0):
            self._stay = _stay(cells, self._inflow, np.where(is_whole, 1, 0.03))
            self._bring_in(is_earlier & ~is_whole, first)

    def _bring_in(self, is_earlier: Mask, first: Ints) -> None:
        """Date each vintage's opening defaults as its hazards would have had them."""
        cells, self._carry = self.cells, np.triu(toeplitz(self._stay))
        brought = np.take_along_axis(self._stock(self._rate * is_earlier), first, 1)
        opening = np.take_along_axis(cells.numerator, first, 1)
        # Defaults that should have left long ago tell nothing of what came before.
        usual = (self._rate * is_earlier).sum(axis=1, keepdims=True)
        size = np.where(brought > usual / 20, opening / brought.clip(1e-300), 0)
        self._at_stake = np.where(is_earlier, size, self._at_stake)
        is_known = cells.is_seen & ~is_earlier
        self._inflow = np.where(is_known, cells.inflow, self._at_stake * self._rate)

    def _stock(self, inflow: Floats) -> Floats:
        return np.asarray(inflow @ self._carry)

    def _ratio(self, top: Floats, bottom: Floats, periods: int = 1) -> Floats:
        bottoms = self.by_period(bottom, periods).clip(1e-300)
        return np.asarray(self.by_period(top, periods) / bottoms)

    def _measures(
        self, numerator: Floats, weight: Floats, defaults: Floats, at_risk: Floats
    ) -> dict[str, Floats]:
        measures = {self.cells.measure: self._ratio(numerator, weight)}
        if self.cells.basis == "loans":
            year = max(12 // self.cells.months, 1)
            measures[DEFAULT_RATE] = year * self._ratio(defaults, at_risk, year)
        return measures


def _stay(cells: Cells, inflow: Floats, trust: Floats) -> Floats:
    """The share of a first default that is in the numerator so many periods later.

    It is the curve that best gives each vintage's stock from its past defaults, so it
    takes in cures, second defaults, write-offs and sales.
    """
    lags = np.arange(inflow.shape[1])
    knots = _KNOTS[: np.searchsorted(_KNOTS, lags[-1]) + 1]
    curves = np.array([np.interp(lags, knots, peak) for peak in np.eye(len(knots))])
    stocks = [(inflow @ np.triu(toeplitz(c)) * trust)[cells.is_seen] for c in curves]
    scale = max(float(inflow.max()), 1e-300)
    target = (cells.numerator * trust)[cells.is_seen]
    found = lsq_linear(np.column_stack(stocks) / scale, target / scale, (0, 1), "bvls")
    stay: Floats = found.x @ curves
    return stay


def parts(replay: Replay, levels: Floats) -> dict[str, Floats]:
    """For each measure, the rows ageing, economy and underwriting, by period.

    Each cause's part is the mean of what it adds with the other absent and present.
    """
    neither, economy, lending, both = (
        replay.measures(replay.without(levels, *factors))
        for factors in (("period", "vintage"), ("vintage",), ("period",), ())
    )
    # What a joining book brings is none of the three, and is left unexplained.
    ageing = neither
    if len(replay.design.joins):
        ageing = replay.measures(replay.without(levels, "period", "vintage", "joins"))
    return {
        name: np.stack(
            [
                ageing[name],
                (economy[name] - neither[name] + both[name] - lending[name]) / 2,
                (lending[name] - neither[name] + both[name] - economy[name]) / 2,
            ]
        )
        for name in both
    }
