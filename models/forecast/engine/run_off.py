"""Move principal through the chain, period by period, until it has all left."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vintagelab.models.forecast.book.history import OVERRUN_MONTHS, History
from vintagelab.models.forecast.rates.chain import PREPAY, ROLL, ROLL_ON, SLIP, Chain
from vintagelab.models.shared.arrays import Floats, Ints

Outlook = Mapping[str, Floats]
"""By hazard: its log multiple, by vintage from the first and by period ahead."""

_HIGHEST_RATE = 0.95


@dataclass(frozen=True)
class Holdings:
    """Principal to run off. Each row is of one pool, and may be yet to be granted."""

    pool: Ints
    vintage: Ints
    principal: Floats
    """By case, row and stage. The last stage is in default, and will be cured."""
    card_life: Floats | float = np.inf
    """By row: the periods for which a card is followed, and else infinity."""
    slip: Floats | float = 1
    """By row: a further multiple of the chance of falling behind."""


class Step(NamedTuple):
    """One period, for the rows that are still live. Arrays are by case and row."""

    ahead: int
    rows: Ints
    age: Ints
    defaults: Floats
    principal: Floats
    """At the period's end, by stage too."""


def run_off(
    history: History,
    chain: Chain,
    holdings: Holdings,
    outlook: Outlook,
    cured: Floats | float = 0,
    cure_rate: float = 1,
    elapsed: int = 0,
) -> Iterator[Step]:
    """From `elapsed` periods after today. By row, `cured` of a default comes back."""
    count = len(holdings.pool)
    age = history.now + elapsed - holdings.vintage
    life = np.broadcast_to(holdings.card_life, count)
    left = np.minimum(lives(history, chain, holdings.pool, age), life)
    left = np.minimum(left, outlook[SLIP].shape[1] - elapsed)
    # With the longest lives first, the live rows are a slice.
    order = np.argsort(-left, kind="stable")
    pool, age, is_card = holdings.pool[order], age[order], np.isfinite(life)[order]
    term, combination = history.pool_term[pool], history.pools.combination[pool]
    born = (holdings.vintage[order] - history.vintages[0]).clip(0)
    own = {name: hazard.segment[combination] for name, hazard in chain.hazards.items()}
    own[SLIP] = own[SLIP] * np.broadcast_to(holdings.slip, count)[order]
    cured = np.broadcast_to(cured, count)[order]
    held = holdings.principal[:, order]
    for step in range(int(left.max(initial=0))):
        live = slice(int(np.count_nonzero(left > step)))
        now = age[live] + step + 1
        cell = term[live], now.clip(0, len(history.ages) - 1)
        slip, prepay, roll, roll_on = (
            chain.hazards[name].curve[cell]
            * own[name][live]
            * np.exp(outlook[name][:, elapsed + step])[born[live]]
            * (now > 0)
            if name in own
            else np.zeros(len(now))
            for name in (SLIP, PREPAY, ROLL, ROLL_ON)
        )
        slip, prepay = np.minimum((slip, prepay), _HIGHEST_RATE)
        # What a card draws before default is allowed for in its exposure.
        kept = np.where((now > 0) & ~is_card[live], chain.kept[cell], 1)
        current, late, curing = held[:, live, 0], held[:, live, 1:-1], held[:, live, -1]
        rolled = late * chain.rolls(roll, roll_on)
        held = (current * slip)[..., None] * chain.worse[0]
        if late.size:
            held += rolled @ chain.worse[1:] + (late - rolled) @ chain.otherwise
        defaults = held[..., -1].copy()
        held[..., 0] += (
            current * ((1 - slip) * (1 - prepay) * kept) + curing * cure_rate
        )
        held[..., -1] = curing * (1 - cure_rate) + defaults * cured[live]
        yield Step(step + 1, order[live], now, defaults, held)


def lives(history: History, chain: Chain, pool: Ints, age: Ints) -> Ints:
    """The periods until each row has run off, or outlived the ages that are covered."""
    last = len(history.ages) - 1
    overrun = history.periods_in(OVERRUN_MONTHS)
    ends = np.where(chain.kept > 0, history.ages, 0).max(axis=1)[
        history.pool_term[pool]
    ]
    left = np.maximum(ends - age, 0) + 1 + overrun
    return np.asarray(np.minimum(left, last - age).clip(0))
