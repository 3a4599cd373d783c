"""How fast the loans that stay current pay their principal down."""

import numpy as np

from vintagelab.models.forecast.book.history import History
from vintagelab.models.shared.arrays import Floats

# What an age has shown gets half credibility at this many loans.
CREDIBLE_LOANS = 20


def kept_share(history: History) -> Floats:
    """By term and age, the share of its principal that such a loan still owes.

    Where few have been seen it is the annuity's, bent as the term's loans bend it: they
    may pay only interest, or pay ahead. From maturity on, it allows for closing too.
    """
    stays = (history.source == 0) & (history.target == 0) & ~history.is_default
    closes = (history.source == 0) & (history.target < -1) & ~history.is_default
    scheduled = annuity(history)
    is_due = scheduled > 0
    loans, owed, left = (
        history.total(column, stays) + history.total(column, closes) * ~is_due[:, None]
        for column in ("loans", "opening_amount", "closing_amount")
    )
    # Across missing tapes, the balance is taken to have fallen in a straight line.
    between = (history.spans - 1).clip(0) * (owed + left) / 2
    loans, owed, left = (n.sum(axis=1) for n in (loans, owed + between, left + between))

    def over_life(amounts: Floats) -> Floats:
        """A term's own, helped out by a little of the whole book's."""
        own = (amounts * is_due).sum(axis=1, keepdims=True)
        return np.asarray(own + own.sum() * CREDIBLE_LOANS / max(loans.sum(), 1))

    base, due, paid = map(over_life, (owed, owed * (1 - scheduled), owed - left))
    pace = np.divide(paid, due, out=np.ones_like(due), where=due > 0).clip(0, 1)
    ahead = (paid - pace * due).clip(0) / np.where(base > 0, base, 1)
    usual = np.where(is_due, 1 - pace * (1 - scheduled) - ahead, 0)
    seen = np.divide(left, owed, out=np.ones_like(left), where=owed > 0)
    # Nothing is scheduled past maturity, so there the loans seen are all the evidence.
    trust = np.where(is_due, loans / (loans + CREDIBLE_LOANS), loans > 0)
    return np.asarray((trust * seen + (1 - trust) * usual).clip(0))


def annuity(history: History) -> Floats:
    """Each age's scheduled principal, as a share of the age before's."""
    shares = np.ones((len(history.terms), len(history.ages)))
    # On average, a loan is granted in the middle of its quarter.
    paid = np.append(0, history.ages * history.months + history.months // 2)
    rates, loans = map(history.pools.numbers, ("interest_rate", "loans"))
    is_rated = ~np.isnan(rates) & (history.pools.vintage <= history.now)
    for index, term in enumerate(history.terms):
        if not term:
            continue
        left = np.maximum(term - paid, 0).astype(float)
        own = is_rated & (history.pool_term == index)
        rate = np.average(rates[own], weights=loans[own]) if own.any() else 0
        if not history.book.has_balances:
            left = np.sign(left)
        elif rate > 0:
            left = 1 - (1 + rate / 12) ** -left
        shares[index] = left[1:] / np.where(left[:-1] > 0, left[:-1], 1)
    return shares
