"""Periods as numbers, so that lags and windows follow the calendar.

A date's level is `year * 12 + month`, and an integer's is itself.
"""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError
from vintagelab.models.shared.arrays import Ints
from vintagelab.models.shared.columns import month_numbers

Period = date | int

_QUARTER = r"^(\d{4})[- ]?[Qq]([1-4])$"
_CLOCK = r"[ T]\d{2}:\d{2}.*$"


def as_periods(time: pl.Series) -> pl.Series:
    """Dates or integers, from those or from text such as 2024Q1."""
    if time.dtype in (pl.String, pl.Categorical, pl.Enum):
        time = _parse(time.cast(pl.String)).alias(time.name)
    if time.dtype in (pl.Date, pl.Datetime):
        return time.dt.date()
    if time.dtype.is_float():
        time = time.fill_nan(None)
    if time.dtype.is_integer() or (time.dtype.is_float() and (time % 1 == 0).all()):
        return time.cast(pl.Int64)
    raise ModelError(
        f"Column {time.name!r} must hold dates or whole numbers, but its type is "
        f"{time.dtype}. Convert it first."
    )


def read_periods(time: pl.Series) -> pl.DataFrame:
    """The columns `period` and `period_level`: a date and its month, or an integer."""
    time = as_periods(time)
    if time.dtype != pl.Date:
        return pl.select(period=pl.lit(None, pl.Date), period_level=time)
    rows = pl.DataFrame({"period": time, "period_level": month_numbers(time)})
    return rows.with_columns(pl.col("period").min().over("period_level"))


def _parse(text: pl.Series) -> pl.Series:
    if (whole := text.cast(pl.Int64, strict=False)).count() == text.count():
        return whole
    year, quarter = (pl.lit(text).str.extract(_QUARTER, n).cast(int) for n in (1, 2))
    full = text.str.replace(r"^(\d{4}-\d{2})$", "${1}-01").str.replace(_CLOCK, "")
    iso = full.str.to_date("%Y-%m-%d", strict=False)
    days = pl.select(pl.coalesce(pl.date(year, 3 * quarter - 2, 1), iso)).to_series()
    if len(odd := text.filter(days.is_null()).drop_nulls()):
        raise ModelError(
            f"Column {text.name!r} holds {odd[0]!r}, which is not a period. Write "
            "2024-03-31, 2024Q1 or a whole number."
        )
    return days


def steps(levels: pl.Series) -> Ints:
    """Each period's distance from the first, in periods."""
    since: Ints = levels.to_numpy() - levels.to_numpy().min()
    return since // max(int(np.gcd.reduce(since)), 1)


def level_of(period: Period) -> int:
    return period.year * 12 + period.month if isinstance(period, date) else period


def first_day(level: int) -> date:
    year, month = divmod(int(level) - 1, 12)
    return date(year, month + 1, 1)


def last_day(period: int, months: int) -> date:
    """Of a period of so many months, counted from the year 0."""
    return first_day((period + 1) * months + 1) - timedelta(days=1)


def period_of(row: Mapping[str, Any], field: str = "period") -> Period:
    """A result's date, or without dates the integer beside it."""
    period: Period = row[field] or row[f"{field}_level"]
    return period


def ends_of(row: Mapping[str, Any]) -> tuple[Period, Period]:
    return period_of(row, "first_period"), period_of(row, "last_period")


def label(period: Period) -> str:
    return f"{period:%Y-%m}" if isinstance(period, date) else str(period)


def month_label(level: int) -> str:
    return label(first_day(level))
