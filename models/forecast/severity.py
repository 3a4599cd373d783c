"""Loss given default, from how principal has moved through default and out of it."""

import numpy as np
import polars as pl

from vintagelab.models.errors import NotEnoughData
from vintagelab.models.forecast.history import OUTSIDE, History


def tape_lgd(history: History) -> tuple[float, float]:
    """The share lost of a new default, and of the principal in default today.

    Cures come sooner than write-offs. So the defaults that have ended understate the
    first, and the second is higher still. A chain of time in default allows for both.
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
    # One default's worth of the plain ratio settles a stage that none has left yet.
    prior = history.default_size
    losses = np.bincount(source, lost, stages) + prior * lost.sum() / ended
    shares = np.linalg.solve(np.diag(entered + prior) - moved, losses).clip(0, 1)
    today = np.average(shares, weights=held) if held.any() else shares[0]
    return float(shares[0]), float(today)
