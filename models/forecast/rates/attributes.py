"""How much riskier each combination of segments is than its neighbours."""

import numpy as np
from scipy.sparse import coo_array

from vintagelab.models.forecast.book.ages import CREDIBLE_EVENTS
from vintagelab.models.forecast.book.pools import Pools
from vintagelab.models.shared.arrays import Floats, Ints, sums

# What the attributes leave unexplained of a combination needs more evidence.
_COMBINATION_EVENTS = 3 * CREDIBLE_EVENTS
_ROUNDS, _SETTLED = 50, 1e-3


def segment_multiples(
    pools: Pools, combination: Ints, cell: Ints, events: Floats, exposure: Floats
) -> Floats:
    """By combination: the product of a multiple for each attribute, and one of its own.

    Loans are compared only within a cell, so neither a bad vintage nor a recession is
    taken for a bad segment. Thin multiples are drawn toward 1.
    """
    count = len(pools.segment_ids)
    if count == 1 or not pools.attributes or not events.any():
        return np.ones(count)
    in_cell = sums(cell, events)
    shape = len(in_cell), count
    at_risk = coo_array((exposure, (cell, combination)), shape).tocsr()
    observed = sums(combination, events, count)
    factors = [
        (np.unique(labels.to_numpy(), return_inverse=True)[1], CREDIBLE_EVENTS)
        for labels in pools.attributes.values()
    ]
    if len(factors) > 1:
        factors.append((np.arange(count), _COMBINATION_EVENTS))
    parts, multiples = np.ones((len(factors), count)), np.ones(count)
    for _ in range(_ROUNDS):
        before = multiples
        rates = in_cell / np.maximum(at_risk @ multiples, 1e-300)
        unit = rates @ at_risk
        for part, (level, prior) in zip(parts, factors, strict=True):
            others = multiples / part
            seen, due = sums(level, observed), sums(level, unit * others)
            part[:] = ((seen + prior) / (due + prior))[level]
            multiples = others * part
        if np.abs(np.log(multiples / before)).max() < _SETTLED:
            break
    weight = sums(combination, exposure, count)
    return np.asarray(multiples / np.average(multiples, weights=weight))
