"""A hazard: a curve by term and age, times multiples for segment, vintage and period.

Multiples are fitted to counts, as a large loan is no more evidence than a small one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vintagelab.models.forecast.book.ages import age_curve
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.economy.link import Counts, Link, centred
from vintagelab.models.forecast.economy.selection import Proposal, clustered
from vintagelab.models.shared.arrays import Floats, Ints, sums
from vintagelab.models.shared.poisson import (
    Block,
    age_basis,
    fit_poisson,
    levels,
    plain,
)

# With fewer events or dates, the hazard depends on term, age and segment alone.
MIN_EVENTS, MIN_LEVELS = 30, 4
# A vintage passes half of its effect on to the one granted so many months later.
_VINTAGE_MEMORY_MONTHS = 12
# A period this many deviations from the year's median is no part of today's level.
# Besides chance, periods differ by about this share.
_STRAY, _WOBBLE = 3, 0.15

Proposer = Callable[[Counts], Proposal]


@dataclass(frozen=True)
class Effects:
    """Log multiples. Arrays have every date from the first vintage to today."""

    vintage: Floats
    period: Floats
    """What the link leaves unexplained."""
    weight: Floats
    """The events expected in each period."""
    today: float = 0
    """A robust reading of `period` over the last year."""
    link: Link = Link()  # noqa: RUF009
    known_then: Floats | float = 0
    """By vintage: the level that the book had shown before it was granted."""


@dataclass(frozen=True)
class Hazard:
    curve: Floats
    """The share of principal that moves, by term and age, in the long run."""
    segment: Floats
    """A multiple for each combination of segments."""
    effects: Effects


def fit_effects(
    history: History,
    events: Floats,
    exposure: Floats,
    by_vintage: bool = True,
    propose: Proposer | None = None,
    as_cycle: bool = False,
) -> Effects:
    """Counts are by term, vintage and age. `exposure` allows for the segments.

    A thin period is drawn toward 0, or `as_cycle` toward its neighbours, which keeps
    the height of a slow swing.
    """
    first = int(history.vintages[0])
    dates = history.now - first + 1
    curve = age_curve(history, events, exposure, 1)
    expected = (exposure * curve[:, None]).sum(axis=0)
    row, age = np.nonzero(expected > 1e-9)
    born = history.vintages[row] - first
    observed, expected = events.sum(axis=0)[row, age], expected[row, age]
    period, none = born + age, np.zeros(dates)
    if not len(row):
        return Effects(none, none, none)

    blocks = [plain(np.ones((len(row), 1)))]
    if has_effects(observed.sum(), born, age):
        memory = 0.5 ** (history.months / _VINTAGE_MEMORY_MONTHS)
        blocks += [
            plain(age_basis(age), 0.25),
            levels(period, dates, memory * as_cycle),
        ]
        blocks += [levels(born, dates, memory)] * by_vintage
    found, _ = fit_poisson(observed, expected, blocks)

    def without_periods() -> Floats:
        parts = [b.columns @ c for b, c in zip(blocks, found, strict=True)]
        return np.asarray(expected * np.exp(sum(parts[:2]) + sum(parts[3:])))

    link, linked = Link(), np.zeros(len(row))
    if propose:
        counts = Counts(born + first, period + first, observed, without_periods())
        link, found = _linked(propose(counts), counts, expected, blocks, found)
        linked = link.effect(counts.vintage, counts.period)
    base = without_periods()
    shocks = found[2] if len(found) > 2 else none
    vintage = found[3] if len(found) > 3 else none
    # Each part is scaled to average 1, so that 0 is the long run.
    centre = _log_mean(linked, base)
    link, linked, base = link.about(centre), linked - centre, base * np.exp(centre)
    due = base * np.exp(linked)
    usual = _log_mean(shocks[period], due)
    seen, due = (sums(period, n, dates) for n in (observed, due * np.exp(usual)))
    fair = base * np.exp(usual - vintage[born])
    typical = _log_mean(vintage[born], fair)
    return Effects(
        vintage - typical,
        shocks - usual,
        due,
        _todays_level(seen, due, 12 // history.months) if len(found) > 1 else 0,
        link,
        _known_then(seen, sums(period, fair * np.exp(typical), dates)),
    )


def has_effects(events: float, born: Ints, age: Ints) -> bool:
    dates = min(len(np.unique(each)) for each in (born, age, born + age))
    return events >= MIN_EVENTS and dates >= MIN_LEVELS


def multiples(history: History, effects: Effects) -> Floats:
    """By vintage and age: what the fit says of each cell that has been seen."""
    first = history.vintages[0]
    born = np.broadcast_to(history.vintages[:, None], history.ahead.shape)
    period = np.minimum(history.ahead, 0) + history.now
    logs = effects.vintage[born - first] + effects.period[period - first]
    return np.asarray(np.exp(logs + effects.link.effect(born, period)))


def _linked(
    proposal: Proposal,
    counts: Counts,
    expected: Floats,
    blocks: list[Block],
    found: list[Floats],
) -> tuple[Link, list[Floats]]:
    """Fit the proposed terms with all else, leaving out any with the wrong sign."""
    given, terms = proposal.given, list(proposal.terms)
    expected = expected * np.exp(given.effect(counts.vintage, counts.period))
    while terms:
        columns = centred(terms, counts)
        (*rest, slopes), (*_, errors) = fit_poisson(
            counts.observed, expected, [*blocks, plain(columns)]
        )
        if slopes.min() > 0:
            errors = np.maximum(errors, clustered(counts, columns, proposal.year))
            return given.plus(terms, slopes, errors, counts), rest
        del terms[int(slopes.argmin())]
    if given.parts:
        found, _ = fit_poisson(counts.observed, expected, blocks)
    return given, found


def _log_mean(logs: Floats, weight: Floats) -> float:
    return float(np.log(np.average(np.exp(logs), weights=weight)))


def _todays_level(seen: Floats, due: Floats, year: int) -> float:
    """The last year's, as far as it or any earlier year departs by more than chance."""
    years = np.arange(len(seen))[::-1] // year
    events, usual = sums(years, seen) + 0.5, sums(years, due) + 0.5
    level, chance = _robust_level(seen[-year:], due[-year:]), 1 / usual[0]
    earlier = np.average(np.log(events / usual) ** 2 - 1 / usual, weights=usual)
    real = max(float(earlier), level**2 - chance, 0)
    return float(level * real / (real + chance))


def _robust_level(seen: Floats, due: Floats) -> float:
    """Events over those expected, less the periods that stray from the median."""
    seen, due = seen[due > 0], due[due > 0]
    if not len(due):
        return 0
    usual = due * np.median((seen + 0.5) / (due + 0.5))
    strays = np.abs(seen - usual) / np.sqrt(usual + 1 + (_WOBBLE * usual) ** 2)
    kept = strays <= max(_STRAY, float(np.median(strays)))
    return float(np.log((seen[kept].sum() + 1) / (due[kept].sum() + 1)))


def _known_then(seen: Floats, due: Floats) -> Floats:
    """The first vintages had no record, so they take the earliest that there is."""
    seen, due = seen.cumsum(), due.cumsum()
    earliest = min(int(np.searchsorted(seen, MIN_EVENTS)), len(seen) - 1)
    date = np.maximum(np.arange(len(seen)) - 1, earliest)
    return np.asarray(np.log((seen[date] + 1) / (due[date] + 1)))
