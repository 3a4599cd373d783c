"""A user's frame, checked and reduced to the cells that a fit can use."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from vintagelab.models.apc.inputs.timeline import Timeline, place
from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arguments import check_whole
from vintagelab.models.shared.arrays import Floats, Ints
from vintagelab.models.shared.columns import as_floats

# Two levels make a straight line, which is the one thing the model cannot place.
MIN_LEVELS = 3


@dataclass(frozen=True)
class Cells:
    """Columns age, period, vintage, value and weight, in order of vintage and age."""

    table: pl.DataFrame
    timeline: Timeline
    response: str
    rows_read: int
    rows_empty: int
    is_weighted: bool
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return self.table.height

    def levels(self, factor: str) -> Ints:
        """Each cell's age, period or vintage."""
        return self.table[factor].to_numpy()

    def label(self, factor: str, level: int) -> str:
        return str(level) if factor == "age" else self.timeline.label(level)

    @property
    def value(self) -> Floats:
        return self.table["value"].to_numpy()

    @property
    def weight(self) -> Floats:
        """Weights with a mean of 1, so that their unit changes no result."""
        weight = self.table["weight"].to_numpy()
        return np.asarray(weight / weight.mean())

    def where(self, *conditions: pl.Expr) -> Self:
        return replace(self, table=self.table.filter(*conditions))

    def warn(self, warning: str) -> Self:
        return replace(self, warnings=(*self.warnings, warning))


def read_cells(
    frame: Frame,
    age: str,
    period: str,
    value: str,
    weight: str | None,
    max_age: int | None,
    is_count: bool = False,
) -> Cells:
    """The cells of `frame` that have a value, some weight and an age in range.

    With `is_count`, the value counts events, and the weight what was at risk of them.
    """
    if max_age is not None:
        check_whole("max_age", max_age, 0)
    names = [age, period, value, *([] if weight is None else [weight])]
    source = to_polars(frame, names, optional=["vintage"])
    if source.is_empty():
        raise NotEnoughData(_too_small("The table has no rows"))

    table = pl.DataFrame(
        {
            "age": _whole_numbers(source[age], "whole numbers"),
            "period": _periods(source[period]),
            "value": as_floats(source[value]),
        }
    ).with_columns(weight=pl.lit(1.0) if weight is None else as_floats(source[weight]))
    if "vintage" not in names and "vintage" in source and source["vintage"].count():
        table = table.with_columns(vintage=_vintages(source["vintage"]))
    _check_cells(table, value, weight, is_count)

    is_filled = pl.col("value").is_not_null() & (pl.col("weight") > 0)
    is_young = pl.lit(True) if max_age is None else pl.col("age") <= max_age
    _check_size(table.filter(is_filled, is_young), max_age)
    periods, vintages, timeline = place(
        table["age"].to_numpy(),
        table["period"].alias(period),
        table.get_column("vintage", default=None),
    )
    filled = table.with_columns(period=periods, vintage=vintages).filter(is_filled)
    return Cells(
        table=filled.filter(is_young).sort("vintage", "age"),
        timeline=timeline,
        response=value,
        rows_read=table.height,
        rows_empty=table.height - filled.height,
        is_weighted=weight is not None,
        warnings=timeline.warnings,
    )


def _whole_numbers(column: pl.Series, expected: str) -> pl.Series:
    numbers = as_floats(_complete(column), expected)
    whole = numbers.cast(pl.Int64, strict=False)
    odd = numbers.filter(whole.ne_missing(numbers))
    if len(odd):
        raise ModelError(f"Column {column.name!r} must hold {expected}, not {odd[0]}.")
    return whole


def _periods(column: pl.Series) -> pl.Series:
    if column.dtype in (pl.Date, pl.Datetime):
        return _complete(column).dt.date()
    return _whole_numbers(column, "dates or whole numbers")


def _vintages(column: pl.Series) -> pl.Series:
    if column.dtype in (pl.Date, pl.Datetime) or column.dtype.is_integer():
        return _periods(column)
    return _complete(column)


def _complete(column: pl.Series) -> pl.Series:
    if column.has_nulls():
        raise ModelError(
            f"Column {column.name!r} is NULL in {column.null_count():,} of "
            f"{len(column):,} rows, which cannot be placed. Fill or remove them."
        )
    return column


def _check_cells(
    table: pl.DataFrame, value: str, weight: str | None, is_count: bool
) -> None:
    has_value = pl.col("value").is_not_null()
    is_weight = pl.col("weight").is_finite() & (pl.col("weight") >= 0)
    rules = [
        (
            pl.struct("age", "period").is_duplicated(),
            "There are duplicate cells",
            None,
            "Keep one row for each age and period: filter to one segment, or "
            "aggregate.",
        ),
        (
            ~pl.col("value").is_finite(),
            f"Column {value!r} is not finite",
            "value",
            "Make such values NULL to leave their cells out.",
        ),
        (
            has_value & ~is_weight.fill_null(False),
            f"Column {weight!r} is negative, NULL or not finite",
            "weight",
            "A cell with a value needs a weight of 0 or more.",
        ),
        (
            ~pl.col("value").is_between(0, pl.col("weight")) & is_count,
            f"Column {value!r} is negative or above {weight!r}",
            "value",
            "Events are counted among what was at risk, in the same unit.",
        ),
    ]
    for is_bad, fault, shown, advice in rules:
        bad = table.filter(is_bad).sort("period", "age")
        if bad.height:
            first = bad.row(0, named=True)
            found = "" if not shown or first[shown] is None else f" ({first[shown]})"
            raise ModelError(
                f"{fault} in {bad.height:,} of {table.height:,} rows, first at age "
                f"{first['age']}, period {first['period']}{found}. {advice}"
            )


def _check_size(table: pl.DataFrame, max_age: int | None) -> None:
    for factor in ("period", "age"):
        count = table[factor].n_unique()
        if count < MIN_LEVELS:
            limit = "" if max_age is None else f" up to max_age={max_age}"
            raise NotEnoughData(
                _too_small(f"Too few {factor}s have a value{limit}: {count}")
            )


def _too_small(fault: str) -> str:
    return (
        f"{fault}. Separating age, period and vintage needs at least {MIN_LEVELS} "
        f"ages in each of {MIN_LEVELS} periods."
    )
