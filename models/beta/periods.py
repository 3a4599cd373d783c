"""A column of periods as a count of steps, so that returns and lags follow time."""

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError
from vintagelab.models.shared.arrays import Ints
from vintagelab.models.shared.periods import read_periods, steps

_MONTH = "(0[1-9]|1[0-2])"
# What follows the year in 20204, 202012 and 20201231, and each as text.
_DATE_CODES = {
    "([1-4])": "${1}Q${2}",
    _MONTH: "${1}-${2}",
    _MONTH + r"([0-3]\d)": "${1}-${2}-${3}",
}


def count_periods(column: pl.Series) -> Ints:
    """The step is the longest that all the periods keep."""
    levels = read_periods(_decoded(column))["period_level"]
    if levels.has_nulls():
        raise ModelError(f"{column.name!r} is missing in a row.")
    if column.dtype in (pl.Date, pl.Datetime):
        days = column.dt.date().cast(pl.Int64)
        spacings = np.diff(np.unique(days.to_numpy()))
        step = np.gcd.reduce(spacings)
        # Weeks or days, and not months whose day varies.
        if 0 < step < 28 and np.mean(spacings == step) > 0.9:
            return steps(days)
    return steps(levels)


def _decoded(column: pl.Series) -> pl.Series:
    """From 201912 to 202001 is one month, but subtraction makes it 89."""
    if column.dtype.is_numeric() or column.dtype == pl.String:
        text = column.cast(pl.String).str.strip_suffix(".0")
        for ending, spelling in _DATE_CODES.items():
            code = rf"^((?:19|20)\d\d){ending}$"
            if text.str.contains(code).all():
                return text.str.replace(code, spelling)
    return column
