"""A Poisson regression in which the data says how far to shrink some effects."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from vintagelab.models.shared.arrays import Floats, Ints

_ROUNDS, _SETTLED = 40, 2e-3
_LEAST_VARIANCE, _MOST_VARIANCE = 1e-5, 4.0


@dataclass(frozen=True)
class Block:
    """Some columns, whose coefficients have the prior `variance` ÷ `precision`."""

    columns: sparse.csr_array
    precision: Floats
    variance: float
    is_learnt: bool = False


def plain(columns: Floats, variance: float = 1e6) -> Block:
    return Block(sparse.csr_array(columns), np.eye(columns.shape[1]), variance)


def levels(level: Ints, count: int, persistence: float = 0) -> Block:
    """An effect for each level. One keeps so much of the one before it."""
    places = np.arange(len(level)), level
    columns = sparse.csr_array((np.ones(len(level)), places), (len(level), count))
    apart = np.abs(np.arange(count)[:, None] - np.arange(count))
    return Block(columns, np.linalg.inv(persistence**apart), 0.05, True)


def fit_poisson(
    observed: Floats, expected: Floats, blocks: Sequence[Block]
) -> tuple[list[Floats], list[Floats]]:
    """Each block's log multiples of `expected`, and their standard errors.

    Newton's steps take turns with Fellner and Schall's for the variances.
    """
    design = sparse.hstack([block.columns for block in blocks], format="csr")
    edges = np.cumsum([0, *(len(block.precision) for block in blocks)])
    spans = list(map(slice, edges[:-1], edges[1:]))
    variances = [block.variance for block in blocks]
    effects, linear = np.zeros(edges[-1]), np.zeros(len(observed))
    for _ in range(_ROUNDS):
        prior = block_diag(
            *(b.precision / v for b, v in zip(blocks, variances, strict=True))
        )
        mean = expected * np.exp(linear)
        information = (design.T @ design.multiply(mean[:, None])).toarray()
        covariance = np.linalg.inv(information + prior)
        step = covariance @ (design.T @ (observed - mean) - prior @ effects)
        move = float(np.abs(design @ step).max())
        effects += step / max(move, 1)
        linear = design @ effects
        if move < _SETTLED:
            break
        for place, (block, span) in enumerate(zip(blocks, spans, strict=True)):
            if block.is_learnt and move < 1:
                shrunk = np.sum(covariance[span, span] * prior[span, span])
                free = max(len(block.precision) - shrunk, 1e-9)
                size = effects[span] @ block.precision @ effects[span]
                variances[place] = min(
                    max(float(size / free), _LEAST_VARIANCE), _MOST_VARIANCE
                )
    errors = np.sqrt(covariance.diagonal())
    return [effects[span] for span in spans], [errors[span] for span in spans]


def age_basis(age: Ints, knots: int = 5) -> Floats:
    """Straight pieces in the log of age."""
    place = np.log(age + 2.0)
    ends = np.linspace(place.min(), place.max() + 1e-9, knots)
    return np.column_stack([np.interp(place, ends, unit) for unit in np.eye(knots)])
