"""What comes back after a write-off. Its curve completes unfinished workouts."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.book.moves import period_count
from vintagelab.models.forecast.rates.attributes import segment_multiples
from vintagelab.models.forecast.rates.workouts import LONGEST_MONTHS
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arrays import Floats, sums

_COLUMNS = ("segment_id", "defaulted", "period", "is_dated", "loans")
# A step of the curve is drawn toward 0 by the weight of so many losses.
_CREDIBLE_LOSSES = 1


@dataclass(frozen=True)
class Recoveries:
    share: Floats
    """By combination of segments: the share of a write-off that comes back."""
    timing: Floats
    """By period since default: the share of that which comes then."""
    to_come: Floats
    """By period from now: what is still to come of the losses so far."""
    received: Floats
    """By period up to today, the last: what has come."""
    has_undated: bool = False


def read_recoveries(frame: Frame, months: int) -> pl.DataFrame | None:
    """The rows of `model_inputs.forecast_recoveries`."""
    if frame is None:
        return None
    rows = to_polars(frame, [*_COLUMNS, "lost_amount", "recovered_amount"])
    dates = (period_count(pl.col(name), months).alias(name) for name in _COLUMNS[1:3])
    return rows.with_columns(*dates).sort(pl.all()) if rows.height else None


def fit_recoveries(history: History, rows: pl.DataFrame | None) -> Recoveries:
    pools, now = history.pools, history.now
    periods = history.periods_in(LONGEST_MONTHS) + 1
    dates = now - int(history.vintages[0]) + 1
    if rows is not None:
        rows = rows.filter(pl.col("period") <= now)
        if pools.attributes:
            # The cells may be a cut of the book, without some of its segments.
            rows = rows.filter(pl.col("segment_id").is_in(pools.segment_ids.tolist()))
    if rows is None or rows["recovered_amount"].sum() <= 0 or not rows["loans"].sum():
        none = np.zeros(len(pools.segment_ids))
        return Recoveries(none, np.eye(periods)[0], np.zeros(periods), np.zeros(dates))

    lost, back, is_dated = (
        rows[name].to_numpy()
        for name in ("lost_amount", "recovered_amount", "is_dated")
    )
    defaulted, period = rows["defaulted"].to_numpy(), rows["period"].to_numpy()
    size = lost.sum() / rows["loans"].sum()
    waited = (now - defaulted).clip(0, periods - 1)
    lag = (period - defaulted).clip(0, periods - 1)
    reached = sums(waited, lost * is_dated, periods)[::-1].cumsum()[::-1]
    thin = _CREDIBLE_LOSSES * size * (reached < 10 * size) + 1e-9
    curve = sums(lag, back * is_dated, periods).clip(0) / (reached + thin)
    whole = curve.sum()
    timing = curve / whole if whole else np.eye(periods)[history.periods_in(12)]
    # With no dates, what has come is taken to be all that will.
    done = np.where(is_dated, timing.cumsum()[waited], 1)
    share = back.sum() / max((lost * done).sum(), 1e-9)

    ids = rows["segment_id"].to_numpy()
    combination = np.searchsorted(pools.segment_ids, ids) % len(pools.segment_ids)
    shares = share * segment_multiples(
        pools,
        combination,
        np.zeros(len(ids), dtype=np.int64),
        back.clip(0) / (share * size),
        lost * done / size,
    )
    owed = sums(waited, lost * is_dated * shares[combination], periods)
    to_come = np.correlate(np.pad(timing, (0, periods)), owed)[:periods]
    to_come[0] = 0
    received = sums((dates - 1 - now + period).clip(0), back, dates)
    has_undated = bool(back[~is_dated].any())
    return Recoveries(shares.clip(0, 1), timing, to_come, received, has_undated)
