"""Rates by term and age. A term with little history borrows from the others."""

import numpy as np
import polars as pl

from vintagelab.models.forecast.book.history import History
from vintagelab.models.shared.arrays import Floats, Ints, Mask

# A rate gets half credibility at this many expected events, or this many loans.
CREDIBLE_EVENTS = 10
CREDIBLE_LOANS = 20
# Ages within about this share of each other are neighbours.
BANDWIDTH = 0.12
# Up to this age, terms are compared at equal ages: a default takes months to form.
EARLY_MONTHS = 6


def age_curve(
    history: History, events: Floats, exposure: Floats, size: float
) -> Floats:
    """Events over exposure by term and age, smoothed. An event is about `size`.

    It is a shape that all terms share, times a level for each term, times that term's
    own departure from the shape. The last two are drawn toward 1.
    """
    events, exposure = events.sum(axis=1), exposure.sum(axis=1)
    if not events.any() or not exposure.any():
        return np.zeros(events.shape)
    prior = CREDIBLE_EVENTS * size
    place = _places(history, int(events.sum(axis=1).argmax()))
    near = neighbours(int(place.max()) + 1)
    seen = np.bincount(place.ravel(), events.ravel())
    level = np.ones((len(events), 1))
    for _ in range(4):
        weight = np.bincount(place.ravel(), (exposure * level).ravel())
        shape = near @ seen / (near @ weight)
        shape *= (seen + prior) / (shape * weight + prior)
        expected = (exposure * shape[place]).sum(axis=1, keepdims=True)
        level = (events.sum(axis=1, keepdims=True) + prior) / (expected + prior)
    rate = level * shape[place]
    near = neighbours(len(history.ages))
    departure = (events @ near + prior) / (rate * exposure @ near + prior)
    return np.asarray(rate * departure)


def neighbours(ages: int) -> Floats:
    """Weights between ages. They are never 0, so an unseen age takes the nearest's."""
    log_age = np.log(np.arange(ages) + 2)
    distances = (log_age[:, None] - log_age) / BANDWIDTH
    return np.asarray(np.exp(-(distances**2) / 2) + 1e-200)


def _places(history: History, usual: int) -> Ints:
    """For each term and age, the age at which the usual term is as far through life."""
    early, terms = EARLY_MONTHS / history.months, history.terms / history.months
    places = np.tile(history.ages.astype(float), (len(terms), 1))
    for place, term in zip(places, terms, strict=True):
        if min(term, terms[usual]) > early:
            inside = np.interp(place, [0, early, term], [0, early, terms[usual]])
            place[:] = inside + np.maximum(place - term, 0)
    return np.asarray(np.rint(places), dtype=np.int64)


def kept_share(history: History, stock: tuple[Floats, Floats], stays: Mask) -> Floats:
    """By term and age, the principal left after amortisation and prepayment.

    It is a share of the `stock` that neither defaults nor changes stage: `stays` marks
    those moves, closings included. Where few loans have been seen, it is the annuity's
    share, less the book's usual prepayment.
    """
    loans, amount = (history.opening(part).sum(axis=1) for part in stock)
    paid = history.total("opening_amount", stays)
    paid = (paid - history.total("closing_amount", stays)).sum(axis=1)
    scheduled = _annuity(history)
    is_due = scheduled > 0
    due = (amount * scheduled)[is_due].sum()
    not_prepaid = min((amount - paid)[is_due].sum() / due, 1) if due else 1
    seen = 1 - np.divide(paid, amount, out=np.zeros_like(paid), where=amount > 0)
    trust = loans / (loans + CREDIBLE_LOANS)
    # Nothing is scheduled past maturity, so there the loans seen are all the evidence.
    trust = np.where(is_due, trust, loans > 0)
    return np.asarray((trust * seen + (1 - trust) * scheduled * not_prepaid).clip(0))


def _annuity(history: History) -> Floats:
    """Each age's scheduled principal, as a share of the age before's."""
    shares = np.ones((len(history.terms), len(history.ages)))
    # On average, a loan is granted in the middle of its quarter.
    paid = np.append(0, history.ages * history.months + history.months // 2)
    for index, term in enumerate(history.terms):
        if not term:
            continue
        left = np.maximum(term - paid, 0).astype(float)
        rated = history.moves.filter(history.term == index).drop_nulls("interest_rate")
        mean = pl.col("interest_rate").dot("loans") / pl.sum("loans")
        rate = rated.select(mean).item() if rated.height else 0
        if not history.has_balances:
            left = np.sign(left)
        elif rate > 0:
            left = 1 - (1 + rate / 12) ** -left
        shares[index] = left[1:] / np.where(left[:-1] > 0, left[:-1], 1)
    return shares
