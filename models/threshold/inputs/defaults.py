"""Optional columns that are found by name. One that is unusable is ignored."""

from collections.abc import Sequence

import polars as pl

from vintagelab.models.errors import ModelError
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.periods import read_periods

CONTROLS = ("size", "size_2", "size_3", "growth", "growth_2", "growth_3", "size_growth")
WEIGHTS = ("loans", "performing_before", "total_assets")


def controls(frame: Frame, unit: str, y: str, by: Sequence[str]) -> list[str]:
    """The study's controls, only if all seven are there: any table may have `size`."""
    columns = [_column(frame, name) for name in CONTROLS]
    found = [column for column in columns if column is not None]
    if len(found) < len(CONTROLS) or {y, *by} & set(CONTROLS):
        return []
    units = to_polars(frame, [unit])[unit]
    return [column.name for column in found if _varies(_finite(column), units)]


def lag(frame: Frame, y: str) -> list[str]:
    """The column that is named as the response's lag, if there is one."""
    column = _column(frame, f"{y}_lag")
    return [column.name] if column is not None and _finite(column).count() else []


def weight(frame: Frame) -> str | None:
    for name in WEIGHTS:
        if (column := _column(frame, name)) is not None:
            amounts = _finite(column)
            if (amounts > 0).any() and not (amounts < 0).any():
                return name
    return None


def category(frame: Frame) -> str | None:
    column = _column(frame, "category")
    if column is None or column.dtype.is_nested() or column.dtype == pl.Object:
        return None
    return column.name if column.count() else None


def time(frame: Frame) -> str | None:
    """A series' `period`, if it would neither lose a row nor merge two."""
    if (column := _column(frame, "period")) is None:
        return None
    try:
        levels = read_periods(column)["period_level"]
    except ModelError:
        return None
    is_faithful = not levels.has_nulls() and levels.n_unique() == column.n_unique()
    return column.name if is_faithful else None


def _column(frame: Frame, name: str) -> pl.Series | None:
    try:
        return to_polars(frame, [name])[name]
    except ModelError:
        return None


def _finite(column: pl.Series) -> pl.Series:
    """All NULL unless every value is a finite number."""
    if column.dtype.is_numeric():
        numbers = column.cast(pl.Float64).fill_nan(None)
        if not numbers.is_infinite().any():
            return numbers
    return pl.repeat(None, len(column), dtype=pl.Float64, eager=True)


def _varies(values: pl.Series, units: pl.Series) -> bool:
    """Whether it changes within any unit, by more than rounding."""
    table = pl.DataFrame({"value": values, "unit": units})
    spread = (pl.max("value") - pl.min("value")).over("unit")
    return bool(table.select((spread > 1e-12).any()).item())
