"""Read a frame into one checked series for each portfolio."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from vintagelab.models.beta.kernels import SOURCES, aversion_of, kernels
from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arrays import Floats, Ints
from vintagelab.models.shared.columns import as_floats
from vintagelab.models.shared.periods import read_periods, steps

KEYS = ("measure", "level", "portfolio")
HORIZON = 8
"""For a frame with no `horizon` column. It is the household simulation's default."""
FACTORS = (
    *("system_risk", "roa", "stocks"),
    *("kernel_0_5", "kernel_1", "kernel_1_5", "kernel_2"),
)
_MONTH = "(0[1-9]|1[0-2])"
# What follows the year in 20204, 202012 and 20201231, and each as text.
_DATE_CODES = {
    "([1-4])": "${1}Q${2}",
    _MONTH: "${1}-${2}",
    _MONTH + r"([0-3]\d)": "${1}-${2}-${3}",
}


@dataclass(frozen=True)
class Series:
    """A portfolio's rows in order of time. A missing value is NaN."""

    keys: dict[str, str | None]
    times: Ints
    risk: Floats
    factors: dict[str, Floats]
    horizon: int
    """How many periods one value of risk spans."""


def read_series(
    frame: Frame,
    y: str,
    factors: Sequence[str] | None,
    time: str,
    by: str | None,
    aversions: Sequence[float],
) -> Iterator[Series]:
    required = [y, time, *(factors or ()), *([by] if by else [])]
    rows = to_polars(
        frame, required, [*KEYS, "horizon", *(SOURCES if factors else FACTORS)]
    )
    if rows.is_empty():
        raise NotEnoughData("Not enough data: there is no series of risk.")
    risk = _numbers(rows[y])
    values = _factors(rows, factors, aversions)
    times = _count_periods(rows[time])
    # A column of the caller's own may share a name with one of the mart's.
    spare = rows.drop(required)
    horizons = np.full(len(rows), HORIZON)
    if "horizon" in spare and spare["horizon"].dtype.is_numeric():
        horizons = spare["horizon"].cast(pl.Int64, strict=False).fill_null(1).to_numpy()
    keys = [
        key
        for key in KEYS
        if key in spare and (key == "portfolio" or not spare[key].dtype.is_numeric())
    ]
    labels = {"measure": pl.lit(y), "level": pl.lit(None), "portfolio": pl.lit("all")}
    labels |= {key: pl.col(key) for key in keys}
    labels |= {"portfolio": pl.col(by)} if by else {}
    groups = (
        rows.select(pl.int_range(pl.len()).alias("row"), **labels)
        .sort(pl.Series(times))
        .group_by(KEYS)
        .agg("row")
        .sort(KEYS)
        .cast(dict.fromkeys(KEYS, pl.String))
    )
    for group in groups.iter_rows(named=True):
        own = np.array(group.pop("row"))
        series = Series(
            group,
            times[own],
            risk[own],
            {name: column[own] for name, column in values.items()},
            int(horizons[own].max()),
        )
        _check(series, rows[time].gather(own))
        yield series


def _factors(
    rows: pl.DataFrame, asked: Sequence[str] | None, aversions: Sequence[float]
) -> dict[str, Floats]:
    names = asked or [name for name in FACTORS if name in rows]
    if aversions:
        made = kernels(rows, aversions)
        rows = rows.with_columns(made)
        kept = asked or [name for name in names if not aversion_of(name)]
        names = [*kept, *(column.name for column in made)]
    values = {name: _numbers(rows[name]) for name in names}
    empty = [name for name, column in values.items() if np.isnan(column).all()]
    if asked and empty:
        raise ModelError(f"Factor {empty[0]!r} has no value in these periods.")
    if len(empty) == len(values):
        raise ModelError("There is no factor. Name the columns with factors=[...].")
    return {name: column for name, column in values.items() if name not in empty}


def _numbers(column: pl.Series) -> Floats:
    values = as_floats(column).to_numpy()
    if np.isinf(values).any():
        raise ModelError(f"{column.name!r} has an infinite value.")
    return values


def _check(series: Series, periods: pl.Series) -> None:
    portfolio = f"portfolio {series.keys['portfolio']!r}"
    for row in np.flatnonzero(np.diff(series.times) == 0)[:1]:
        raise ModelError(
            f"There are two rows for {portfolio} in the period of {periods[int(row)]}. "
            "Name the column that tells portfolios apart with `by`, and give each "
            "one row a month, or evenly spaced days."
        )
    for name, values in series.factors.items():
        known = np.flatnonzero(~np.isnan(values))
        for row in known[:-1][np.diff(known) > 1][:1]:
            raise ModelError(
                f"Factor {name!r} has a gap at {periods[int(row) + 1]}, within the "
                f"history of {portfolio}. Fill it in, or leave the factor out."
            )


def _count_periods(column: pl.Series) -> Ints:
    """Periods as a count of equal steps, so that returns and lags follow time."""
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
