"""What principal will lose under an outlook, and when."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vintagelab.models.forecast.engine.fitted import SEVERITY, Fitted
from vintagelab.models.forecast.engine.run_off import Holdings, Outlook, run_off
from vintagelab.models.shared.arrays import Floats, Ints


class Flows(NamedTuple):
    """By period ahead, from 0, for all rows together. Nothing is discounted."""

    performing: Floats
    late: Floats
    defaults: Floats
    lost: Floats
    """What those defaults will have written off."""
    recovered: Floats
    """What will come back of that."""


@dataclass(frozen=True)
class Value:
    """By case and row. Losses are net of recoveries, and discounted."""

    loss_12m: Floats
    loss_lifetime: Floats
    defaults: Floats
    tail_loss: Floats
    """The part of `loss_lifetime` at ages that the book has not reached."""
    uncovered: Floats
    flows: Flows
    """Of the first case."""


def value(
    fitted: Fitted, holdings: Holdings, outlook: Outlook, elapsed: int = 0
) -> Value:
    history, severity, pool = fitted.history, fitted.severity, holdings.pool
    holdings = replace(holdings, card_life=fitted.card_life[pool])
    born = (holdings.vintage - history.vintages[0]).clip(0)
    worth, waiting = (each[pool] for each in fitted.discounted)
    usual, growth = severity.lost[pool, 0], np.log(fitted.growth[pool])
    back, is_free = severity.recovered[pool], ~severity.is_given[pool]
    soon, ever, defaults, tail = np.zeros((4, *holdings.principal.shape[:2]))
    left = holdings.principal[..., :-1].sum(axis=2)
    flows = np.zeros((5, outlook[SEVERITY].shape[1] + 1))
    flows[:2, 0] = _owed(holdings.principal[0])
    cured, rate = severity.cured[pool, 0], severity.workouts.cure_rate
    for step in run_off(history, fitted.chain, holdings, outlook, cured, rate, elapsed):
        rows = step.rows
        effect = outlook[SEVERITY][born[rows], elapsed + step.ahead - 1]
        lost = np.minimum(usual[rows] * np.exp(effect * is_free[rows]), 1)
        net = (lost * (1 - worth[rows]) + waiting[rows]).clip(0, 1)
        loss = step.defaults * (net * np.exp(-growth[rows] * step.ahead))
        ever[:, rows] += loss
        defaults[:, rows] += step.defaults
        tail[:, rows] += loss * (step.age > history.oldest)
        left[:, rows] = step.principal[..., :-1].sum(axis=2)
        if step.ahead * history.months <= 12:
            soon[:, rows] += loss
        gross = step.defaults[0] * lost
        amounts = step.defaults[0].sum(), gross.sum(), gross @ back[rows]
        flows[:, step.ahead] = *_owed(step.principal[0]), *amounts
    uncovered = left * ~fitted.is_card[pool]
    return Value(soon, ever, defaults, tail, uncovered, Flows(*flows))


def in_default(
    fitted: Fitted, pool: Ints, outlook: Outlook, elapsed: int = 0
) -> tuple[Floats, Floats]:
    """By row and period in default: the share written off, and the net loss."""
    severity, history = fitted.severity, fitted.history
    vintage = np.minimum(history.pools.vintage[pool], history.now)
    born = (vintage - history.vintages[0]).clip(0)
    effect = outlook[SEVERITY][born, elapsed] * ~severity.is_given[pool]
    lost = np.minimum(severity.lost[pool, 1:] * np.exp(effect)[:, None], 1)
    worth, waiting = (each[pool, None] for each in fitted.discounted)
    return lost, (lost * (1 - worth) + waiting).clip(0, 1)


def _owed(principal: Floats) -> tuple[float, float]:
    """What performs, and what of that is more than a month late."""
    stages = principal.sum(axis=0)
    return float(stages[:-1].sum()), float(stages[2:-1].sum())
