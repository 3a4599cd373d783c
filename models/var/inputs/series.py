"""From a wide or a long frame to series, each on a calendar of its own.

A date becomes the number of its period's first month, `year * 12 + month`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil
from typing import Self

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError, NotEnoughData, check_choice
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arrays import Floats, Ints
from vintagelab.models.shared.columns import as_floats, month_numbers, off_month_edge
from vintagelab.models.shared.periods import as_periods, month_label

# A year of monthly cells is enough for a level, however many the others have.
AMPLE_CELLS = 12


@dataclass(frozen=True)
class Series:
    """The periods of one series that have a value, in order."""

    name: str
    periods: Ints
    values: Floats
    cells: Floats  # NaN where the frame does not say
    step: int  # the length of a period: in months, if it is dated
    is_dated: bool

    def label(self, period: int) -> str:
        return label(period, self.is_dated)

    def without_thin_edges(self, min_cells: int | None) -> Self:
        """Drop the first and last levels that rest on too few cells."""
        if np.isnan(self.cells).all():
            return self
        if min_cells is None:
            min_cells = min(ceil(np.nanmedian(self.cells) / 3), AMPLE_CELLS)
        sound = np.flatnonzero(~(self.cells < min_cells))
        if not len(sound):
            raise NotEnoughData(
                f"No level of {self.name!r} rests on {min_cells} cells: the most is "
                f"{self.cells.max():.0f}. Lower min_cells."
            )
        kept = slice(sound[0], sound[-1] + 1)
        return replace(
            self,
            periods=self.periods[kept],
            values=self.values[kept],
            cells=self.cells[kept],
        )


def label(period: int, is_dated: bool) -> str:
    return month_label(period) if is_dated else f"period {period}"


def read_series(frame: Frame, names: Sequence[str], time: str) -> list[Series]:
    """The named series. A frame with the columns `series` and `value` is long."""
    table = to_polars(frame, [time], optional=["series", "value", "cells"])
    if table.is_empty():
        raise NotEnoughData("The table has no rows. Load the series first.")
    if not {"series", "value"} <= set(table.columns):
        wide = to_polars(frame, [time, *names])
        return [_series(name, wide[time], wide[name], None) for name in names]

    labels = table["series"].cast(pl.String)
    present = labels.drop_nulls().unique().sort().to_list()
    found = []
    for name in names:
        check_choice("series", name, present)
        rows = table.filter(labels == name)
        cells = rows.get_column("cells", default=None)
        found.append(_series(name, rows[time], rows["value"], cells))
    return found


def _series(
    name: str, time: pl.Series, value: pl.Series, cells: pl.Series | None
) -> Series:
    rows = pl.DataFrame({"time": as_periods(time), "value": as_floats(value)})
    rows = rows.with_columns(cells=np.nan if cells is None else as_floats(cells))
    rows = rows.filter(pl.col("value").is_not_nan()).sort("time")
    if rows["time"].has_nulls():
        raise ModelError(f"A value of {name!r} has no {time.name!r}. Fill or drop it.")
    if rows.height < 2:
        raise NotEnoughData(
            f"Too few periods: {name!r} has a value in {rows.height}. Load more."
        )
    when = rows["time"]
    if len(repeated := when.filter(when.is_duplicated())):
        raise ModelError(f"{name!r} has several values for {repeated[0]}. Keep one.")
    if len(infinite := when.filter(rows["value"].is_infinite())):
        raise ModelError(f"{name!r} is infinite at {infinite[0]}. Correct that value.")

    is_dated = when.dtype == pl.Date
    periods = _months(name, when) if is_dated else when.to_numpy()
    step = int(np.gcd.reduce(np.diff(periods)))
    if is_dated and when[0].day > 1:
        periods = periods - (step - 1)
    values, counts = rows["value"].to_numpy(), rows["cells"].to_numpy()
    return Series(name, periods, values, counts, step, is_dated)


def _months(name: str, days: pl.Series) -> Ints:
    if len(odd := off_month_edge(days)):
        raise ModelError(
            f"{name!r} is dated {odd[0]}. Its dates must be all first days or all last "
            "days of a month, quarter or year. Average daily or weekly values first."
        )
    return month_numbers(days).to_numpy()
