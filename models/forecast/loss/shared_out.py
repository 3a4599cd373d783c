"""Share a vintage's loss among its segments, where the cells do not tell them apart.

Such are the cells of an earlier release, or of a user's own query.
"""

import numpy as np
import polars as pl

from vintagelab.models.forecast.book.ages import CREDIBLE_EVENTS
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.book.moves import period_count
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arrays import Floats

_KEYS = ("segment_by", "segment")
_SUMS = ("loans", "defaults", "performing_amount", "default_amount")
_ROUNDING = 1e-4  # A share of the book's balance.


def add_up_to_book(frame: Frame, held: pl.DataFrame) -> bool:
    """Whether the segments' balances are, vintage by vintage, those in `held`."""
    segments = to_polars(frame, [*_KEYS, "vintage", *_SUMS])
    owed = pl.sum_horizontal("performing_amount", "default_amount").cast(pl.Float64)
    book = held.select("vintage", owed=owed)
    for _, rows in segments.group_by("segment_by"):
        parts = rows.select(pl.col("vintage").cast(pl.Date), owed=-owed)
        net = pl.concat([book, parts]).group_by("vintage").agg(pl.sum("owed").abs())
        if float(net["owed"].sum()) > _ROUNDING * float(book["owed"].sum()):
            return False
    return True


def read_segments(frame: Frame, history: History) -> pl.DataFrame:
    """Rows with the positions of their `term` and `row`, and their `share` of both.

    A share is the segment's performing principal, times its defaults so far over those
    of loans with the same vintage and term.
    """
    rows = to_polars(frame, [*_KEYS, "vintage", "term_months", *_SUMS])
    born = rows.select(period_count(pl.col("vintage"), history.months)).to_series()
    terms = rows["term_months"].cast(pl.Int64).fill_null(0).to_numpy()
    peers = ("segment_by", "term", "row")
    usual = (pl.sum("defaults") / pl.sum("loans")).over(peers)
    observed, expected = (pl.sum(c).over(_KEYS) for c in ("defaults", "expected"))
    risk = (observed + CREDIBLE_EVENTS) / (expected + CREDIBLE_EVENTS)
    return (
        rows.with_columns(
            term=history.term_of(terms),
            row=np.searchsorted(history.vintages, born.to_numpy()),
        )
        .sort(*_KEYS, "vintage", "term_months")
        .with_columns(expected=pl.col("loans") * usual)
        .with_columns(share=pl.col("performing_amount") * risk)
        .with_columns(share=(pl.col("share") / pl.sum("share").over(peers)).fill_nan(0))
        .filter(pl.col("performing_amount") + pl.col("default_amount") > 0)
    )


def share_out(
    segments: pl.DataFrame, losses: dict[str, Floats], lgd: Floats
) -> pl.DataFrame:
    """By term and vintage: `losses` on performing principal, and `lgd` of the rest."""
    cell = segments["term"].to_numpy(), segments["row"].to_numpy()
    shared = {
        name: pl.col("share") * pl.Series(loss[cell])
        + pl.col("default_amount") * pl.Series(lgd[cell])
        for name, loss in losses.items()
    }
    return (
        segments.with_columns(**shared)
        .group_by(*_KEYS, "vintage", maintain_order=True)
        .agg(pl.sum("performing_amount", "default_amount", *losses))
    )
