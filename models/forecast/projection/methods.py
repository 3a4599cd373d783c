"""Five ways to say how much more of each vintage will default, at each age."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from vintagelab.models.forecast.book import stock
from vintagelab.models.forecast.book.ages import CREDIBLE_EVENTS, age_curve, neighbours
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.engine.outlook import Horizon
from vintagelab.models.forecast.engine.run_off import Holdings, run_off
from vintagelab.models.forecast.projection.mack import develop
from vintagelab.models.forecast.rates.chain import fit_chain
from vintagelab.models.shared.arrays import Floats

Method = Literal[
    "hazard", "roll_rate", "bornhuetter_ferguson", "chain_ladder", "mean_curve"
]

# A predecessor's weight in a vintage's prior halves with every so many months.
MEMORY_MONTHS = 4


@dataclass(frozen=True)
class Projection:
    """Principal still to default, cumulative from today, by vintage and age."""

    mean: Floats
    lump: Floats  # the size of the defaults that make it up, weighted by size
    variance: Floats  # what the method itself allows for


def project(history: History, method: Method) -> Projection:
    steps, variance = METHODS[method](history)
    steps = np.nan_to_num(steps) * (history.ahead > 0)
    near = neighbours(len(history.ages))
    squares, amounts = (
        near @ history.total(column, history.is_default).sum(axis=(0, 1))
        for column in ("default_squares", "default_amount")
    )
    total = steps.cumsum(axis=1)
    lump = (steps * squares / amounts).cumsum(axis=1) / np.where(total > 0, total, 1)
    # No more can default than is still owed.
    mean = total.clip(0, history.performing[1][:, :, -1].sum(axis=0)[:, None])
    return Projection(mean, lump, np.fmax(variance * (mean == total), lump * mean))


def _run(history: History, with_arrears: bool) -> tuple[Floats, float]:
    """The engine of expected loss, up to each loan's first default."""
    history = History(history.book, history.now, history.tail, False, with_arrears)
    chain = fit_chain(history)
    horizon = Horizon(history, len(history.ages))
    outlook = {
        name: horizon.baseline(name, hazard.effects)
        + horizon.of_vintages(hazard.effects.vintage)
        for name, hazard in chain.hazards.items()
    }
    owed = stock.principal(history)[:, : history.late_stages + 1]
    pool = np.flatnonzero(owed.any(axis=1))
    vintage = history.pools.vintage[pool]
    holdings = Holdings(pool, vintage, np.pad(owed[pool], ((0, 0), (0, 1)))[None])
    row, defaults = (
        np.searchsorted(history.vintages, vintage),
        np.zeros(history.shape[1:]),
    )
    for step in run_off(history, chain, holdings, outlook):
        np.add.at(defaults, (row[step.rows], step.age), step.defaults[0])
    return defaults, 0


def _bornhuetter_ferguson(history: History) -> tuple[Floats, float]:
    """Each term's curve, at the level of the vintage and those just before it."""
    defaults = history.total("default_amount", history.is_event)
    exposure = history.opening(history.granted)
    curve = age_curve(history, defaults, exposure, history.default_size)[:, None]
    apart = history.months * (history.vintages[:, None] - history.vintages)
    memory = np.tril(0.5 ** (np.abs(apart) / MEMORY_MONTHS))
    prior = CREDIBLE_EVENTS * history.default_size
    level = (memory @ defaults.sum(axis=(0, 2)) + prior) / (
        memory @ (exposure * curve).sum(axis=(0, 2)) + prior
    )
    steps = level[:, None] * (history.granted[:, :, -1:] * curve).sum(axis=0)
    return steps * (history.ages <= history.oldest), 0


def _chain_ladder(history: History) -> tuple[Floats, Floats]:
    seen = np.where(history.is_seen, history.defaulted, np.nan)
    granted = history.granted[:, :, -1].sum(axis=0)
    found = develop(seen[:, : history.oldest + 1], granted)
    tail = (0, 0), (0, len(history.ages) - history.oldest - 1)
    steps = np.diff(np.pad(found.values, tail, "edge"), axis=1, prepend=0)
    return steps, np.pad(found.variances, tail, "edge")


def _mean_curve(history: History) -> tuple[Floats, float]:
    granted = history.granted.sum(axis=0)
    steps = np.diff(history.defaulted, axis=1, prepend=0).sum(axis=0)
    exposure = (granted * history.is_seen).sum(axis=0)
    return granted[:, -1:] * steps / np.where(exposure > 0, exposure, 1), 0


METHODS: dict[Method, Callable[[History], tuple[Floats, Floats | float]]] = {
    "hazard": partial(_run, with_arrears=False),
    "roll_rate": partial(_run, with_arrears=True),
    "bornhuetter_ferguson": _bornhuetter_ferguson,
    "chain_ladder": _chain_ladder,
    "mean_curve": _mean_curve,
}
