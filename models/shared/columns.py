"""What models ask of an input column of numbers or of dates."""

import polars as pl

from vintagelab.models.errors import ModelError


def check_numbers(column: pl.Series, expected: str = "numbers") -> None:
    if not column.dtype.is_numeric() and column.count():
        raise ModelError(
            f"Column {column.name!r} must hold {expected}, but its type is "
            f"{column.dtype}. Convert it first."
        )


def as_floats(column: pl.Series, expected: str = "numbers") -> pl.Series:
    check_numbers(column, expected)
    return column.cast(pl.Float64)


def month_numbers(days: pl.Series) -> pl.Series:
    return days.dt.year().cast(pl.Int64) * 12 + days.dt.month()


def off_month_edge(days: pl.Series) -> pl.Series:
    """The dates that keep these from being all first days, or all last days."""
    return min(
        days.filter(days != days.dt.month_start()),
        days.filter(days != days.dt.month_end()),
        key=len,
    )
