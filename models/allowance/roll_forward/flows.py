"""What each loan did between two dates, valued at the opening's rates and stages."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from vintagelab.models.allowance.valuation.staging import DEFAULT, REASONS, Valuation
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.book.stock import state_of
from vintagelab.models.shared.arrays import Floats, Ints

Line = tuple[str, Floats]
"""A movement, and by stage its allowance and in a second row its gross amount."""


def moves_since(history: History, since: int) -> pl.DataFrame:
    return history.pooled.filter(pl.col("period") > since)


def flow_lines(
    history: History, since: int, pool: Ints, book: Valuation
) -> Iterator[Line]:
    """In each period principal is repaid where it stands, and then moves.

    A write-off is of principal in default, provided for in full, so it moves there.
    """
    rows, late = moves_since(history, since), history.late_stages
    row = np.searchsorted(pool, rows["pool"].to_numpy())
    source, target = (state_of(rows[name], late) for name in ("from_stage", "to_stage"))
    opening, closing, lost = (
        rows[f"{name}_amount"].to_numpy() for name in ("opening", "closing", "lost")
    )
    is_entry = source < 0
    # A loan that is first seen late enters with what it owes by then.
    is_late = is_entry & (rows["period"].to_numpy() > history.pools.vintage[pool][row])
    opening = np.where(is_late, closing + lost, opening)
    start, end = (row, source.clip(0)), (row, target.clip(0))
    shares, provided = book.shares, book.shares * book.unit

    def line(name: str, allowance: Floats, gross: Floats) -> Line:
        return name, np.array([book.by_stage(allowance), book.by_stage(gross)])

    def at_start(name: str, amounts: Floats) -> Line:
        return line(name, amounts @ provided[start], amounts @ shares[start])

    yield at_start("new_lending", opening * is_entry)
    yield at_start("repayments", closing + lost - opening)
    written_off = np.eye(len(REASONS))[DEFAULT]
    left = closing + lost
    arrived = closing[:, None] * shares[end] + lost[:, None] * written_off
    carried = provided[start].sum(axis=1) @ arrived
    yield line(
        "transfers",
        carried - left @ provided[start],
        arrived.sum(axis=0) - left @ shares[start],
    )
    needed = closing @ provided[end] + lost.sum() * written_off
    yield line("arrears", needed - carried, np.zeros(len(REASONS)))
    yield line("write_offs", -lost.sum() * written_off, -lost.sum() * written_off)
