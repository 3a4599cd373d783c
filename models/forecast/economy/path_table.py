"""A user's table of macro paths, such as a supervisor's, at the book's frequency."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError, check_choice
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.shared.periods import month_label
from vintagelab.models.var.inputs.series import Series, read_series


def read_path(paths: Frame, name: str, macro: Sequence[str]) -> list[Series]:
    if paths is None:
        raise ModelError(
            "There is no table of paths. Load one as a `table` source, and set "
            'paths = "inputs.<its name>".'
        )
    table = to_polars(paths, ["scenario", "period"], [*macro, "series", "value"])
    names = table["scenario"].cast(pl.String)
    check_choice("path", name, names.drop_nulls().unique().sort().to_list())
    found = read_series(table.filter(names == name), macro, "period")
    if not all(series.is_dated for series in found):
        raise ModelError("A path's periods must be dates, or text such as 2025Q1.")
    return found


def filled_in(series: Series, months: int) -> Series:
    """The series in periods of so many months, if its own are longer."""
    if series.step <= months:
        return series
    # A quarter dated 1 March may begin in January or in March.
    if series.step not in (3, 6, 12) or (series.periods[0] - 1) % series.step:
        raise ModelError(
            f"{series.name!r} steps by {series.step} months from "
            f"{month_label(series.periods[0])}. Give every period of the book's, or "
            "date calendar quarters or years by their first or last days."
        )
    check_covers(series, series.periods[0], series.periods[-1] + series.step)
    periods = np.arange(series.periods[0], series.periods[-1] + series.step, months)
    values = _smoothest(series.values, series.step // months)
    cells = np.full(len(periods), np.nan)
    return replace(series, periods=periods, values=values, cells=cells, step=months)


def check_covers(series: Series, first: int, end: int) -> None:
    missing = np.setdiff1d(np.arange(first, end, series.step), series.periods)
    if len(missing):
        raise ModelError(
            f"{series.name!r} has no value for {month_label(missing[0])}. A path "
            f"needs every series in every period from {month_label(first)} on."
        )


def _smoothest(means: Floats, parts: int) -> Floats:
    """Of the paths that keep each mean, the one with the least squared changes."""
    count = len(means)
    averages = np.kron(np.eye(count), np.full(parts, 1 / parts))
    changes = np.diff(np.eye(count * parts), axis=0)
    conditions = np.block(
        [[changes.T @ changes, averages.T], [averages, np.zeros((count, count))]]
    )
    solution = np.linalg.solve(conditions, np.pad(means, (count * parts, 0)))
    return np.asarray(solution[:-count], dtype=float)
