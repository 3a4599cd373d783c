"""The rows of `model_inputs.forecast_cells`, checked and with dates as counts."""

from dataclasses import dataclass

import polars as pl

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.forecast.book.pools import POOL, Pools, read_labels
from vintagelab.models.frames import Frame, to_polars

# Stages from 0 up count months late, and those below 0 periods in default. OUTSIDE is
# the stage of a loan that has yet to enter the book, or has left it.
IN_DEFAULT, OUTSIDE = -1, -128
# The cells count this many periods in default, and no more.
DEFAULT_STAGES = 12

_DATES = ("vintage", "first_seen", "period")
_STAGES = ("from_stage", "to_stage")
_FLAGS = ("has_defaulted", "is_new_default")
_KEYS = (*_DATES, "term_months", *_STAGES, *_FLAGS)
_FLOWS = ("loans", "opening_amount", "closing_amount", "default_amount", "lost_amount")
_SUMS = (*_FLOWS, "default_squares", "presumed_lost_amount")
_SIZED = "has_original_principal"
# An earlier release's rows lack these.
_LATER = ("segment_id", "predicted_pd", _SIZED)
_OTHERS = ("interest_rate", "months_per_period", "is_reconstructed")


@dataclass(frozen=True)
class Moves:
    cells: pl.DataFrame
    """Summed over segments, and sorted."""
    pooled: pl.DataFrame
    """With each row's `pool`."""
    pools: Pools
    months: int
    has_balances: bool
    is_reconstructed: bool

    @property
    def last(self) -> int:
        return int(self.cells["period"].to_numpy().max())


def read_moves(
    frame: Frame, segments: Frame = None, *, of_granted: bool = False
) -> Moves:
    """For shares `of_granted`, a book with cards goes by count: they have none."""
    rows = to_polars(frame, [*_KEYS, *_SUMS, *_OTHERS], _LATER)
    if rows.is_empty():
        raise NotEnoughData(
            "There are no loans to forecast. Load a tape, or complete a triangle with "
            'kind = "forecast.triangle".'
        )
    for name in _DATES:
        if rows[name].dtype not in (pl.Date, pl.Datetime) or rows[name].has_nulls():
            raise ModelError(f"Column {name!r} must hold a date in every row.")
    months = int(rows["months_per_period"][0])
    has_balances = bool(rows["opening_amount"].count())
    if of_granted and _SIZED in rows.columns and not rows[_SIZED].all():
        has_balances = False
    is_reconstructed = bool(rows["is_reconstructed"].any())
    labels = read_labels(segments if "segment_id" in rows.columns else None)
    rows = _tidied(rows, months, has_balances, is_reconstructed)
    pools = Pools(_pool_table(rows), labels)
    cells = rows.group_by(_KEYS).agg(pl.sum(*_SUMS)).sort(_KEYS)
    pooled = pools.place(rows.select(*POOL, "period", *_STAGES, *_FLAGS, *_FLOWS))
    wide = pl.col(*_DATES, "term_months", *_STAGES).cast(pl.Int64)
    return Moves(
        cells.with_columns(wide), pooled, pools, months, has_balances, is_reconstructed
    )


def period_count(days: pl.Expr, months: int) -> pl.Expr:
    month = days.dt.year().cast(pl.Int32) * 12 + days.dt.month().cast(pl.Int32) - 1
    return month // months


def pool_keys(rows: pl.DataFrame, months: int) -> list[pl.Expr]:
    """A term of 0 is an unknown one."""
    segment = pl.col("segment_id") if "segment_id" in rows.columns else pl.lit(1)
    return [
        segment.cast(pl.Int32).alias("segment_id"),
        period_count(pl.col("vintage"), months).alias("vintage"),
        pl.col("term_months").cast(pl.Int32).fill_null(0),
    ]


def _tidied(
    rows: pl.DataFrame, months: int, has_balances: bool, is_reconstructed: bool
) -> pl.DataFrame:
    loans, stages = pl.col("loans"), pl.col(_STAGES).cast(pl.Int8)
    if is_reconstructed:
        # A rebuilt loan is late only if it never pays again, so lateness is hindsight.
        stages = stages.clip(upper_bound=0)
    if not has_balances:
        rows = rows.with_columns(
            opening_amount=loans,
            closing_amount=loans * pl.col("to_stage").is_not_null(),
            default_amount=loans * pl.col("is_new_default"),
            default_squares=loans * pl.col("is_new_default"),
        )
    if "predicted_pd" not in rows.columns:
        rows = rows.with_columns(predicted_pd=None)
    return rows.select(
        *pool_keys(rows, months),
        *(period_count(pl.col(name), months).alias(name) for name in _DATES[1:]),
        stages.fill_null(OUTSIDE),
        *_FLAGS,
        pl.col(_SUMS).cast(pl.Float64).fill_null(0),
        pl.col("interest_rate", "predicted_pd").cast(pl.Float64),
    )


def _pool_table(rows: pl.DataFrame) -> pl.DataFrame:
    def mean(name: str) -> pl.Expr:
        known = pl.col("loans") * pl.col(name).is_not_null()
        return ((pl.col(name) * known).sum() / known.sum()).fill_nan(None).alias(name)

    entries = rows.filter(pl.col("from_stage") == OUTSIDE)
    means = entries.group_by(POOL).agg(
        mean("interest_rate"), mean("predicted_pd"), pl.sum("loans")
    )
    return rows.select(POOL).unique().join(means, POOL, "left").sort(POOL)
