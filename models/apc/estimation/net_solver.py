"""Elastic-net solutions from the Gram matrix: many at once, or one exactly.

With the intercept centred out, the objective is, up to a constant,

    b' gram b / 2 - moment' b + l1 |b| + l2 b'b / 2
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vintagelab.models.shared.arrays import Floats, Ints

# Any value under 2 converges, and overshooting takes fewer sweeps.
RELAXATION = 1.7
MAX_SWEEPS = 500
# Lasso solutions can tie. A ridge this faint takes the smallest of them.
TIE_BREAK = 1e-10


@dataclass(frozen=True)
class Quadratic:
    """Least squares on one set of cells."""

    gram: Floats
    moment: Floats
    shares: Floats  # of the weight, at each level
    mean: float  # of the value

    @classmethod
    def of(cls, gram: Floats, totals: Floats, columns: Ints) -> Self:
        """From X'WX and X'Wy, whose column 0 is the intercept."""
        weight = gram[0, 0]
        shares, mean = gram[0, columns] / weight, float(totals[0] / weight)
        products = gram[np.ix_(columns, columns)] / weight - np.outer(shares, shares)
        return cls(products, totals[columns] / weight - shares * mean, shares, mean)


def ridge_path(problem: Quadratic, penalties: Floats) -> Floats:
    """Exact solutions, a row for each penalty, from one eigendecomposition."""
    values, vectors = np.linalg.eigh(problem.gram)
    shrunk = problem.moment @ vectors / (values.clip(0) + penalties[:, None])
    return np.asarray(shrunk @ vectors.T)


def net_path(
    problem: Quadratic, l1: Floats, l2: Floats, tolerance: float
) -> tuple[Floats, bool]:
    """Solutions by step and path, and whether they all settled within `tolerance`.

    `l1` and `l2` have a row for each step down the paths, and a column for each path.
    Douglas-Rachford splitting keeps the whole penalty in its thresholding half, so one
    inverse serves every penalty, and a sweep of all the paths is one matrix product.
    """
    metric = np.where(problem.shares > 0, problem.shares, 1)
    inverse = np.linalg.inv(problem.gram + np.diag(metric))
    offset = problem.moment @ inverse
    inverse *= metric[:, None]

    # This state stands for b = 0, the solution at the top of every path.
    state = np.tile(problem.moment / metric, (l1.shape[1], 1))
    previous, has_settled = state.copy(), True
    solutions = np.empty((len(l1), *state.shape))
    for step in range(len(l1)):
        if step > 1:
            # Between changes of sign a lasso path is straight, so follow it.
            ahead = (state - previous) * (l1[step] / l1[step - 1])[:, None]
            previous, state = state, state + ahead
        else:
            previous = state.copy()
        threshold = l1[step][:, None] / metric
        floor, shrink = -threshold, metric / (metric + l2[step][:, None])
        for _ in range(MAX_SWEEPS):
            sparse = (state - np.minimum(np.maximum(state, floor), threshold)) * shrink
            move = (2 * sparse - state) @ inverse + offset - sparse
            state += RELAXATION * move
            if np.abs(move).max() <= tolerance:
                break
        else:
            has_settled = False
        solutions[step] = sparse
    return solutions, has_settled


def finish(problem: Quadratic, l1: float, l2: float, start: Floats) -> Floats:
    """The exact solution, by an active-set search from one that is near it."""
    from scipy.linalg import cho_factor, cho_solve

    hessian = problem.gram + np.diag(np.maximum(l2, TIE_BREAK * problem.shares))
    slack = 1e-12 * np.abs(problem.moment).max()
    solution, signs = start.copy(), np.sign(start)
    for _ in range(10 * len(start)):
        active = np.flatnonzero(signs)
        pull = problem.moment - hessian @ solution - l1 * signs
        move = np.zeros_like(solution)
        move[active] = cho_solve(cho_factor(hessian[active][:, active]), pull[active])
        crossing = np.flatnonzero((solution + move) * signs < 0)
        if len(crossing):
            # Go only as far as the first effect to reach 0, which then drops out.
            reach = -solution[crossing] / move[crossing]
            solution += reach.min() * move
            dropped = crossing[reach == reach.min()]
            solution[dropped] = signs[dropped] = 0
            continue
        solution += move
        pull = problem.moment - hessian @ solution
        entering = (signs == 0) & (np.abs(pull) > l1 + slack)
        if not entering.any():
            break
        signs[entering] = np.sign(pull[entering])
    return solution


def kkt_violation(problem: Quadratic, l1: float, l2: float, solution: Floats) -> float:
    """The largest breach of the conditions for a minimum, in units of the gradient."""
    pull = problem.moment - problem.gram @ solution - l2 * solution
    breach = np.abs(pull - l1 * np.sign(solution)) - l1 * (solution == 0)
    return max(float(breach.max()), 0.0)


def effective_df(problem: Quadratic, l2: float, solution: Floats) -> float:
    """The trace of the hat matrix on the effects that are not 0, plus the intercept."""
    active = np.flatnonzero(solution)
    values = np.linalg.eigvalsh(problem.gram[active][:, active])
    values = values[values > 1e-13 * problem.shares.max()]
    return 1 + float(np.sum(values / (values + l2)))
