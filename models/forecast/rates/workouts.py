"""What becomes of principal in default: a Markov chain on the time spent there.

Cures come sooner than write-offs. So closed defaults understate the loss on a new
default, and loans that are already in default lose more still. The chain allows for
both.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.book.moves import DEFAULT_STAGES, OUTSIDE
from vintagelab.models.shared.arrays import Floats, Ints, sums

# Timings are followed for so long.
LONGEST_MONTHS = 120
# Where no default has ended in a loss, one is taken to after this long.
ASSUMED_MONTHS = 6


@dataclass(frozen=True)
class Workouts:
    """Arrays are by stage first: 0 for a new default, and then periods in default."""

    lost: Floats
    """The share that is written off in the end."""
    cured: Floats
    """The share that performs again."""
    sold: Floats
    """The share that comes back from the collateral as the loan is written off."""
    timing: Floats
    """By period from now, from 0: the share of the loss that is written off then."""
    lasting: Floats
    """By the same periods: the share still in default."""
    cure_rate: float
    """The share of the principal that will be cured that is cured in a period."""
    is_measured: bool = True


def default_stage(stages: pl.Series) -> Ints:
    """Periods in default, or 0 for any other stage."""
    stage = stages.to_numpy().astype(np.int64)
    return np.where((stage > OUTSIDE) & (stage < 0), -stage, 0).clip(0, DEFAULT_STAGES)


def fit_workouts(history: History) -> Workouts:
    moves, stages = history.moves, DEFAULT_STAGES + 1
    source, target = map(default_stage, (moves["from_stage"], moves["to_stage"]))
    opening, closing, lost, defaulted = (
        moves[f"{name}_amount"].to_numpy()
        for name in ("opening", "closing", "lost", "default")
    )
    # Stage 0 stands for a new default as a source, and for an exit as a target.
    started = np.where(source, opening, defaulted)
    entered = sums(source, started, stages)
    moved = np.zeros((stages, stages))
    np.add.at(moved, (source, target), closing * (target > 0))
    ended = defaulted.sum() - (moved.sum(axis=0) - entered)[1:].clip(0).sum()
    periods = history.periods_in(LONGEST_MONTHS) + 1
    if lost.sum() <= 0 or ended <= 0 or not history.default_size:
        return _assumed(stages, periods, history.periods_in(ASSUMED_MONTHS))

    # A stage that no loan has left yet ends as defaults have on the whole.
    prior = history.default_size * np.where(entered > moved.sum(axis=1), 1e-6, 1)
    is_cure = ((source > 0) | history.is_default) & (history.target >= 0)
    is_sale = (history.target == OUTSIDE) & (lost > 0)
    losses, cures, sales = (
        (sums(source, amount, stages) + prior * amount.sum() / ended)
        / (entered + prior)
        for amount in (lost, closing * is_cure, (started - lost).clip(0) * is_sale)
    )
    steps = moved / (entered + prior)[:, None]
    # Arrears that are added to a balance must not make it grow without end.
    steps[-1, -1] = min(steps[-1, -1], 0.995)
    ends = np.linalg.solve(
        np.eye(stages) - steps, np.column_stack([losses, cures, sales])
    )

    held, timing, lasting = np.eye(stages), [], []
    for _ in range(periods):
        timing.append(held @ losses)
        held = held @ steps
        lasting.append(held.sum(axis=1))
    when, still = np.array(timing, float).T, np.array(lasting).T
    # What is in default today makes its first move a period from now.
    when[1:], still[1:] = np.roll(when[1:], 1, axis=1), np.roll(still[1:], 1, axis=1)
    when[1:, 0], still[1:, 0] = 0, 1
    when[:, -1] += 1e-12
    waited = np.linalg.solve(np.eye(stages) - steps, ends[:, 1])[0] - ends[0, 1]
    rate = min(ends[0, 1] / waited, 1) if waited > 0 else 1
    gone, cured, sold = ends.T.clip(0, 1)
    when /= when.sum(axis=1, keepdims=True)
    return Workouts(gone, cured, sold, when, still.astype(float), rate)


def _assumed(stages: int, periods: int, wait: int) -> Workouts:
    left = np.maximum(wait - np.arange(stages), 1)[:, None]
    ahead, none = np.arange(periods), np.zeros(stages)
    timing, lasting = (ahead == left).astype(float), (ahead < left).astype(float)
    return Workouts(none + 1, none, none, timing, lasting, 1, False)
