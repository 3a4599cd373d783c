"""What each pool owes at a date, by state: months late, and then periods in default."""

import numpy as np
import polars as pl

from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.book.moves import (
    DEFAULT_STAGES,
    OUTSIDE,
    period_count,
    pool_keys,
)
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arrays import Floats, Ints, sums

_EXPOSURES = ("forborne_amount", "undrawn_amount", "forborne_undrawn_amount", "cards")


def state_of(stages: pl.Series, late: int) -> Ints:
    """The place of each stage among `late` late ones. It is -1 outside the book."""
    stage = stages.to_numpy().astype(np.int64)
    in_default = late + np.minimum(-stage, DEFAULT_STAGES)
    state = np.where(stage < 0, in_default, np.minimum(stage, late))
    return np.where(stage == OUTSIDE, -1, state)


def principal(history: History) -> Floats:
    """By pool and state."""
    rows, late = history.pooled, history.late_stages
    states = late + 1 + DEFAULT_STAGES
    first = rows["pool"].to_numpy().astype(np.int64) * states
    size = len(history.pools) * states
    source, target = (state_of(rows[name], late) for name in ("from_stage", "to_stage"))
    if not history.with_cures:
        target = np.where(rows["is_new_default"].to_numpy(), late + 1, target)

    def total(state: Ints, column: str) -> Floats:
        is_in = state >= 0
        values = rows[column].to_numpy()[is_in]
        return sums((first + state)[is_in], values, size)

    loans = total(target, "loans") - total(source, "loans")
    owed = total(target, "closing_amount") - total(source, "opening_amount")
    return np.where(loans > 0, owed.clip(0), 0).reshape(-1, states)


def read_exposures(frame: Frame, months: int) -> pl.DataFrame | None:
    """The rows of `model_inputs.forecast_exposures`."""
    if frame is None:
        return None
    keys = ["segment_id", "vintage", "term_months", "period", "stage"]
    rows = to_polars(frame, [*keys, *_EXPOSURES])
    return rows.select(
        *pool_keys(rows, months),
        period_count(pl.col("period"), months).alias("period"),
        "stage",
        pl.col(_EXPOSURES).cast(pl.Float64).fill_null(0),
    )


def exposure(history: History, rows: pl.DataFrame | None, column: str) -> Floats:
    """A column of those rows today, by pool and by the states that are not default."""
    late = history.late_stages
    found = np.zeros((len(history.pools), late + 1))
    if rows is not None:
        rows = history.pools.place(rows.filter(period=history.now))
        places = rows["pool"].to_numpy(), state_of(rows["stage"], late)
        np.add.at(found, places, rows[column].to_numpy())
    return found
