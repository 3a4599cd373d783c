"""How principal moves between the stages of lateness, and leaves them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from vintagelab.models.forecast.book.ages import age_curve
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.book.moves import IN_DEFAULT, OUTSIDE
from vintagelab.models.forecast.rates.attributes import segment_multiples
from vintagelab.models.forecast.rates.hazards import (
    Hazard,
    Proposer,
    fit_effects,
    multiples,
)
from vintagelab.models.forecast.rates.paydown import annuity, kept_share
from vintagelab.models.shared.arrays import Floats, Ints, Mask, sums

# The hazards. A current loan falls behind or is repaid early, and a late one rolls on.
# The first month late has its own, since many loans in it have only forgotten to pay.
SLIP, PREPAY, ROLL, ROLL_ON = "slip", "prepay", "roll", "roll_on"


@dataclass(frozen=True)
class Chain:
    """Matrices are by stage and destination, and the last destination is default.

    They are of principal, so what a row lacks of 1 is repaid.
    """

    hazards: Mapping[str, Hazard]
    kept: Floats
    """By term and age: what a loan that stays current still owes."""
    worse: Floats
    """Where principal goes if it falls further behind."""
    otherwise: Floats
    """Where late principal goes if it does not."""
    rolling: Floats
    """By late stage: the share that falls further behind, in the long run."""

    def rolls(self, first: Floats, later: Floats) -> Floats:
        """`rolling` at each of these multiples of `ROLL` and `ROLL_ON`."""
        is_first = np.arange(len(self.rolling)) == 0
        multiple = np.where(is_first, first[:, None], later[:, None])
        return np.minimum(multiple * self.rolling, 1)

    def reaches_default(self, first: Floats, later: Floats) -> Floats:
        """The share of a slip that defaults before it is cured, at those multiples."""
        late, rolls = len(self.rolling), self.rolls(first, later)[..., None]
        steps = rolls * self.worse[1:] + (1 - rolls) * self.otherwise
        stays = np.eye(late) * (1 + 1e-9) - steps[..., 1:-1]
        ends = np.linalg.solve(stays, steps[..., -1:])[..., 0]
        return np.asarray(ends @ self.worse[0, 1:-1] + self.worse[0, -1])


def fit_chain(
    history: History,
    proposers: Mapping[str, Proposer] | None = None,
) -> Chain:
    proposers = proposers or {}
    stages = history.late_stages + 1
    source, target = history.source, history.target
    is_worse = _is_worse(source, target, history.is_default)
    stocks = [
        [history.opening(part) for part in history.stock(stage, stage)]
        for stage in range(stages)
    ]
    worse, otherwise = np.zeros((2, stages, stages + 1))
    rolling, chances = np.ones(stages), np.ones(stages)
    for stage, (loans, owed) in enumerate(stocks):
        moves = source == stage
        rolled, worse[stage] = _destinations(history, moves & is_worse, stage + 1)
        others, otherwise[stage] = _destinations(history, moves & ~is_worse, stage)
        # A loan that was not reported stays where it was.
        if (unreported := owed.sum() - rolled - others) > 0:
            otherwise[stage] *= others / (others + unreported)
            otherwise[stage, stage] += unreported / (others + unreported)
        if owed.any():
            rolling[stage] = min(rolled / owed.sum(), 1)
            chances[stage] = (
                history.total("loans", moves & is_worse).sum() / loans.sum()
            )

    fit = _Fitter(history, proposers)
    rows = history.pooled
    start, end = history.stages_of(rows)
    falls = _is_worse(start, end, rows["is_new_default"].to_numpy())
    slips = (source == 0) & is_worse
    hazards = {SLIP: fit(SLIP, stocks[0], slips, start == 0, falls)}

    is_due = annuity(history)[:, None] > 0
    stayed = [
        (stock - history.total(column, slips)).clip(0) * is_due
        for stock, column in zip(stocks[0], ("loans", "opening_amount"), strict=True)
    ]
    repaid = (source == 0) & (target == OUTSIDE) & ~is_worse
    at_risk = (start == 0) & ~falls
    hazards[PREPAY] = fit(PREPAY, stayed, repaid, at_risk, end == OUTSIDE)
    for name, low, high in ((ROLL, 1, min(2, stages)), (ROLL_ON, 2, stages)):
        if low < high:
            due = np.tensordot(chances[low:high], [n for n, _ in stocks[low:high]], 1)
            rolls = (low <= source) & (source < high) & is_worse
            late = (low <= start) & (start < high)
            hazards[name] = fit(name, [due], rolls, late, falls, chances[start.clip(0)])
    return Chain(hazards, kept_share(history), worse, otherwise[1:], rolling[1:])


def _is_worse(source: Ints, target: Ints, is_default: Mask) -> Mask:
    return np.asarray((source >= 0) & (is_default | (target > source)))


def _destinations(history: History, moves: Mask, unseen: int) -> tuple[float, Floats]:
    """The principal that made these moves, and the shares of it that arrived."""
    stages = history.late_stages + 1
    rows = history.moves.filter(moves)
    if not (opening := float(rows["opening_amount"].sum())):
        return 0, np.eye(stages + 1)[unseen]
    is_default = rows["is_new_default"].to_numpy()
    target = np.where(is_default, IN_DEFAULT, history.target[moves])
    amount = np.where(is_default, rows["default_amount"], rows["closing_amount"])
    stays = target != OUTSIDE
    arrived = sums(target[stays] % (stages + 1), amount[stays], stages + 1)
    return opening, arrived / opening


@dataclass(frozen=True)
class _Fitter:
    history: History
    proposers: Mapping[str, Proposer]

    def __call__(
        self,
        name: str,
        exposure: list[Floats],
        moves: Mask,
        at_risk: Mask,
        is_event: Mask,
        odds: Floats | None = None,
    ) -> Hazard:
        """`exposure` is in loans, and then in principal if the curve is to be of that.

        `moves` marks the events among the cells, and the other masks the pooled rows.
        """
        history = self.history
        columns = ("loans", "opening_amount")[: len(exposure)]
        events = [
            history.total(column, moves) * (stock > 0)
            for column, stock in zip(columns, exposure, strict=True)
        ]
        segment, mixes = self._segments(columns, at_risk, is_event, odds)
        exposure = [stock * mix for stock, mix in zip(exposure, mixes, strict=True)]
        propose = self.proposers.get(name)
        effects = fit_effects(history, events[0], exposure[0], name != PREPAY, propose)
        size = events[-1].sum() / max(events[0].sum(), 1)
        weighted = exposure[-1] * multiples(history, effects)
        return Hazard(age_curve(history, events[-1], weighted, size), segment, effects)

    def _segments(
        self,
        columns: tuple[str, ...],
        at_risk: Mask,
        is_event: Mask,
        odds: Floats | None,
    ) -> tuple[Floats, list[Floats | float]]:
        """Each combination's multiple, and their mean in each cell by each column."""
        history, pools = self.history, self.history.pools
        if not pools.attributes:
            return np.ones(len(pools.segment_ids)), [1.0] * len(columns)
        rows = history.pooled.select("pool", *columns).filter(pl.Series(at_risk))
        cell = history.pooled_cell[at_risk]
        combination = pools.combination[rows["pool"].to_numpy()]
        weights = [rows[column].to_numpy() for column in columns]
        events = weights[0] * is_event[at_risk]
        if odds is not None:
            weights[0] = weights[0] * odds[at_risk]
        segment = segment_multiples(pools, combination, cell, events, weights[0])
        size, each = int(np.prod(history.shape)), segment[combination]
        mixes: list[Floats | float] = []
        for weight in weights:
            whole = sums(cell, weight, size)
            scaled = sums(cell, weight * each, size)
            mix = np.divide(scaled, whole, out=np.ones(size), where=whole > 0)
            mixes.append(mix.reshape(history.shape))
        return segment, mixes
