"""Rates by term and age. A term with little history borrows from the others."""

import numpy as np

from vintagelab.models.forecast.book.history import History
from vintagelab.models.shared.arrays import Floats, Ints, sums

# A rate gets half credibility at this many expected events.
CREDIBLE_EVENTS = 10
# The rate past the oldest age rests on so many events, or on half of all of them.
TAIL_EVENTS = 100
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
    seen = sums(place.ravel(), events.ravel())
    level = np.ones((len(events), 1))
    for _ in range(4):
        weight = sums(place.ravel(), (exposure * level).ravel())
        shape = near @ seen / (near @ weight)
        shape *= (seen + prior) / (shape * weight + prior)
        _continue(shape, seen, weight, TAIL_EVENTS * size)
        expected = (exposure * shape[place]).sum(axis=1, keepdims=True)
        level = (events.sum(axis=1, keepdims=True) + prior) / (expected + prior)
    rate = level * shape[place]
    near = neighbours(len(history.ages))
    departure = (events @ near + prior) / (rate * exposure @ near + prior)
    return np.asarray(rate * departure)


def _continue(shape: Floats, seen: Floats, weight: Floats, enough: float) -> None:
    """Past the oldest age, hold the rate of the last ages that have enough events."""
    last = int(np.flatnonzero(weight)[-1])
    so_far = seen[last::-1].cumsum()
    count = int(np.searchsorted(so_far, min(enough, so_far[-1] / 2))) + 1
    shape[last + 1 :] = so_far[count - 1] / weight[last::-1][:count].sum()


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
