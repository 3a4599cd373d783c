"""A Markov chain of principal through the stages of lateness, up to default."""

import numpy as np

from vintagelab.models.forecast.book.ages import CREDIBLE_EVENTS, age_curve, kept_share
from vintagelab.models.forecast.book.history import IN_DEFAULT, OUTSIDE, History
from vintagelab.models.shared.arrays import Floats, Mask

RECENT_MONTHS = 12


def roll(history: History) -> Floats:
    """The principal that will default, by vintage and age."""
    stages = range(max(int(history.target.max()), 0) + 1)
    stocks = [history.stock(stage, stage) for stage in stages]
    # By term, age, stage and destination. The last destination is default.
    chain = np.stack(
        [
            _from_current(history, stocks[0], [*stages[1:], IN_DEFAULT]),
            *(_from_late(history, s, stocks[s][1], len(stages)) for s in stages[1:]),
        ],
        axis=2,
    )
    principal = np.stack([amount[:, :, -1] for _, amount in stocks], axis=2)
    defaults = np.zeros(history.shape[1:])
    for age in history.ages[1:]:
        due = history.ahead[:, age] > 0
        moved = principal[:, due] @ chain[:, age]
        principal[:, due], defaults[due, age] = moved[..., :-1], moved[..., -1].sum(0)
    return defaults


def _from_current(
    history: History, stock: tuple[Floats, Floats], targets: list[int]
) -> Floats:
    """Rates by term and age, at the level of the last year."""
    is_current, exposure = history.source == 0, history.opening(stock[1])
    is_recent = history.ahead > -history.periods_in(RECENT_MONTHS)
    rates = []
    for target in targets:
        moves = is_current & (history.target == target)
        amounts = _arrivals(history, moves, target)
        size = amounts.sum() / max(history.total("loans", moves).sum(), 1)
        rate = age_curve(history, amounts, exposure, size)
        if rate.any():
            prior, expected = CREDIBLE_EVENTS * size, exposure * rate[:, None]
            recent = amounts[:, is_recent].sum(), expected[:, is_recent].sum()
            rate *= (recent[0] + prior) / (recent[1] + prior)
        rates.append(rate)
    slipped = np.sum(rates, axis=0)
    stays = is_current & np.isin(history.target, (0, OUTSIDE))
    kept = (kept_share(history, stock, stays) - slipped).clip(0)
    shares = np.stack([kept, *rates], axis=2)
    return np.asarray(shares / np.maximum(slipped, 1)[..., None])


def _from_late(history: History, stage: int, stock: Floats, stages: int) -> Floats:
    """Rates pooled over terms, ages and dates, as late loans are few."""
    moves, exposure = history.source == stage, history.opening(stock).sum()
    targets = [*range(stages), IN_DEFAULT]
    amounts = np.array(
        [_arrivals(history, moves & (history.target == t), t).sum() for t in targets]
    )
    # A loan that was not reported stays where it was.
    amounts[stage] += max(exposure - history.total("opening_amount", moves).sum(), 0)
    if not exposure:
        amounts[stage + 1] = exposure = 1
    return np.tile(amounts / exposure, (*history.shape[::2], 1))


def _arrivals(history: History, moves: Mask, target: int) -> Floats:
    column = "default_amount" if target == IN_DEFAULT else "closing_amount"
    return history.total(column, moves)
