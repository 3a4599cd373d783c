"""Loss given default, from how principal has moved through default and out of it."""

from typing import NamedTuple

import numpy as np
import polars as pl

from vintagelab.models.errors import NotEnoughData
from vintagelab.models.forecast.book.history import OUTSIDE, History


class Severity(NamedTuple):
    new: float  # the share lost of a new default
    held: float  # the share lost of the principal in default today
    cured: float  # the share of a new default that performs again


def tape_lgd(history: History) -> Severity:
    """The shares of defaulted principal that end in a loss, and in a cure.

    Cures come sooner than write-offs. So closed defaults understate the loss on a new
    default, and loans that are already in default lose more still. A Markov chain on
    the time spent in default allows for both.
    """
    moves = history.moves
    source, target = (
        moves.select(pl.when(stage.is_between(OUTSIDE + 1, -1)).then(-stage))
        .to_series()
        .fill_null(0)
        .to_numpy()
        for stage in (pl.col("from_stage"), pl.col("to_stage"))
    )
    opening, closing, lost, defaulted = (
        moves[f"{name}_amount"].to_numpy()
        for name in ("opening", "closing", "lost", "default")
    )
    # Stage 0 stands for a new default as a source, and for an exit as a target.
    stages = int(max(source.max(), target.max())) + 1
    entered = np.bincount(source, np.where(source, opening, defaulted), stages)
    moved = np.zeros((stages, stages))
    np.add.at(moved, (source, target), closing * (target > 0))
    held = (moved.sum(axis=0) - entered).clip(0)

    ended = defaulted.sum() - held.sum()
    if lost.sum() <= 0 or ended <= 0:
        raise NotEnoughData(
            "No default on the tape has ended in a loss, so it gives no loss given "
            "default. Set lgd, such as lgd = 0.45."
        )
    # Add one default at the overall loss rate, for stages that no loan has left yet.
    prior = history.default_size
    losses = np.bincount(source, lost, stages) + prior * lost.sum() / ended
    is_cure = ((source > 0) | history.is_default) & (history.target >= 0)
    cures = np.bincount(source, closing * is_cure, stages)
    chain = np.diag(entered + prior) - moved
    shares, cured = np.linalg.solve(chain, np.column_stack([losses, cures])).T.clip(
        0, 1
    )
    today = np.average(shares, weights=held) if held.any() else shares[0]
    return Severity(float(shares[0]), float(today), float(cured[0]))
