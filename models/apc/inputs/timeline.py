"""Periods and vintages as whole numbers, and how many of those one age spans.

A date becomes the number of its period's first month, `year * 12 + month`.
"""

import re
from dataclasses import dataclass
from datetime import date
from math import gcd

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError
from vintagelab.models.shared.arrays import Ints
from vintagelab.models.shared.columns import month_numbers, off_month_edge
from vintagelab.models.shared.periods import first_day

AGE_UNITS = {1: "months", 3: "quarters", 6: "half-years", 12: "years"}
# 20194, 201912 and 20191231: a year, then a quarter, a month or a day.
DATE_CODE = re.compile(r"((?:19|20)\d\d)(?:[1-4]|(?:0[1-9]|1[0-2])(?:[0-3]\d)?)")


@dataclass(frozen=True)
class Timeline:
    """How to read period and vintage levels."""

    is_dated: bool
    age_unit: int  # levels that pass while a vintage grows one age older
    warnings: tuple[str, ...] = ()

    def dates(self, levels: Ints) -> pl.Series:
        """The first day of each level; NULL when periods are integers."""
        if not self.is_dated:
            return pl.repeat(None, len(levels), dtype=pl.Date, eager=True)
        months = np.datetime64("0000-01") + (levels - 1).astype("timedelta64[M]")
        return pl.Series(months.astype("datetime64[D]"))

    def first_day(self, level: int) -> date | None:
        return first_day(level) if self.is_dated else None

    def label(self, level: int) -> str:
        return str(self.first_day(level) or level)


def step(levels: Ints) -> int:
    """The spacing of the grid that the levels lie on."""
    return int(np.gcd.reduce(levels - levels.min()))


def place(
    age: Ints, period: pl.Series, vintage: pl.Series | None
) -> tuple[Ints, Ints, Timeline]:
    """Each cell's period level and vintage level. `period` holds dates or integers."""
    is_dated = period.dtype == pl.Date
    if is_dated:
        _check_month_edges(period)
    else:
        _check_not_date_codes(period)
    level = _numbers(period)

    warnings: tuple[str, ...] = ()
    if vintage is not None:
        unit = _unit_from_vintages(age, level, vintage, is_dated)
    elif is_dated and step(level) % 3 == 0:
        unit = _unit_from_steps(age, level)
        warnings = (
            f"Ages were taken to count {AGE_UNITS[unit]}, from their spacing. "
            "A 'vintage' column would settle it.",
        )
    else:
        unit = 1

    months_long = gcd(unit, step(level))
    level = _first_levels(period, months_long)
    born = level - unit * age
    if vintage is not None and vintage.dtype == period.dtype:
        # Keep the user's own vintages where, say, the first age is 1 and not 0.
        stated = _first_levels(vintage, months_long)
        if np.ptp(stated - born) == 0:
            born = stated
    return level, born, Timeline(is_dated, unit, warnings)


def _numbers(column: pl.Series) -> Ints:
    if column.dtype == pl.Date:
        column = month_numbers(column)
    return column.to_numpy()


def _first_levels(column: pl.Series, months_long: int) -> Ints:
    """As `_numbers`, but the last day of a quarter or year gives its first month."""
    if column.dtype == pl.Date and (column == column.dt.month_end()).all():
        return _numbers(column) - (months_long - 1)
    return _numbers(column)


def _check_month_edges(period: pl.Series) -> None:
    if len(odd := off_month_edge(period)):
        raise ModelError(
            f"Column {period.name!r} holds {odd[0]}. Its dates must be all first days "
            "or all last days of a month, quarter or year. For weeks or days, number "
            "the periods with integers."
        )


def _check_not_date_codes(period: pl.Series) -> None:
    """From 201912 to 202001 is one month, but subtraction makes it 89."""
    codes = [DATE_CODE.fullmatch(str(level)) for level in period.unique()]
    if all(codes) and len({code[1] for code in codes if code}) > 1:
        raise ModelError(
            f"Column {period.name!r} holds dates written as numbers, such as "
            f"{period[0]}, which are not evenly spaced. Convert them to dates."
        )


def _unit_from_vintages(
    age: Ints, period: Ints, vintage: pl.Series, is_dated: bool
) -> int:
    for unit in AGE_UNITS:
        born = period - unit * age
        if is_dated and vintage.dtype == pl.Date:
            agrees = np.ptp(born - _numbers(vintage)) == 0
        else:
            # Labels such as "2019Q1" must pair off with the implied vintages.
            pairs = pl.DataFrame({"label": vintage, "born": born}).unique()
            agrees = pairs.height == vintage.n_unique() == len(np.unique(born))
        if agrees:
            return unit
    raise ModelError(
        "Column 'vintage' is not period minus age, whether ages count months, "
        "quarters, half-years or years. Correct the ages, or drop that column."
    )


def _unit_from_steps(age: Ints, period: Ints) -> int:
    """The unit that makes one step of age as long as one step of period."""
    unit, rest = divmod(step(period), step(age))
    if not rest and unit in AGE_UNITS:
        # Monthly vintages seen once a quarter have the spacing of a quarterly book,
        # but read as one, every period would bring an ever older vintage.
        periods, index = np.unique(period, return_inverse=True)
        oldest = np.full(len(periods), period.max())
        np.minimum.at(oldest, index, period - unit * age)
        if unit == 1 or np.mean(np.diff(oldest) < 0) < 0.5:
            return unit
    raise ModelError(
        f"Periods step by {step(period)} months and ages by {step(age)}, and the "
        "table does not show what an age counts. Add a 'vintage' column of dates."
    )
