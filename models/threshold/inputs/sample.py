"""From a frame to the rows that a fit can use, in order of unit and then of period."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arrays import Floats, Ints, Mask
from vintagelab.models.shared.columns import as_floats
from vintagelab.models.shared.periods import label, period_of, read_periods, steps


@dataclass(frozen=True)
class Terms:
    """The columns of a model, by their part in it."""

    y: str
    regime: tuple[str, ...]
    controls: tuple[str, ...]
    by: tuple[str, ...]

    def __post_init__(self) -> None:
        if not self.regime:
            raise ModelError("regime is empty. Name a regressor whose slope switches.")
        for names, where in (
            ((self.y, *self.regime, *self.controls), "y, regime and controls"),
            (self.by, "by"),
        ):
            for name, times in Counter(names).items():
                if times > 1:
                    raise ModelError(f"{name!r} is named more than once in {where}.")

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([self.y, *self.regime, *self.controls, *self.by]))

    @property
    def cycle(self) -> str:
        return self.regime[0]


@dataclass(frozen=True)
class Sample:
    terms: Terms
    keys: pl.DataFrame  # unit, category, period and period_level
    columns: Mapping[str, Floats]  # NaN only outside the terms
    unit: Ints  # from 0, with none skipped
    period: Ints  # periods since the first, with gaps where the calendar has them
    missing: Mapping[str, int]  # by column, among the rows dropped
    dropped: int

    def __len__(self) -> int:
        return len(self.unit)

    @property
    def y(self) -> Floats:
        return self.columns[self.terms.y]

    @cached_property
    def x(self) -> Floats:
        return self.matrix(self.terms.regime)

    @property
    def units(self) -> int:
        return int(self.unit[-1]) + 1

    @cached_property
    def periods(self) -> int:
        return len(np.unique(self.period))

    @property
    def is_balanced(self) -> bool:
        return len(self) == self.units * self.periods

    @property
    def follows(self) -> Mask:
        """Whether the row before is the same unit, one period earlier."""
        return np.append(False, (np.diff(self.unit) == 0) & (np.diff(self.period) == 1))

    @cached_property
    def lags(self) -> list[str]:
        """The columns that hold the response of the period before."""
        rows = np.flatnonzero(self.follows)
        # Loose enough for a lag that was rounded on its way through a file.
        tolerance = 1e-6 * np.abs(self.y).max()

        def is_lag(values: Floats) -> bool:
            errors = np.abs(values[rows] - self.y[rows - 1])
            errors = errors[~np.isnan(errors)]
            return len(errors) > 0 and bool(np.mean(errors <= tolerance) >= 0.99)

        others = (name for name in self.columns if name != self.terms.y)
        return [name for name in others if is_lag(self.columns[name])]

    @property
    def lag_term(self) -> str | None:
        """The regressor that is the lagged response, if the model has one."""
        regressors = (*self.terms.controls, *self.terms.regime)
        return next((name for name in regressors if name in self.lags), None)

    def is_common(self, name: str) -> bool:
        """Whether a column moves mostly with time, for all units, like the gap."""
        ranks = pl.Series(self.columns[name]).rank().to_numpy()
        left = ranks - self.period_means(ranks)[self.period]
        freedom = len(self) - self.periods
        return not freedom or bool(left @ left / freedom < ranks.var() / 2)

    def period_means(self, values: Floats) -> Floats:
        counts = np.bincount(self.period).clip(min=1)
        return np.asarray(np.bincount(self.period, values) / counts)

    def span(self) -> dict[str, Any]:
        """The columns of a result that give the sample's size and dates."""
        row: dict[str, Any] = {"observations": len(self), "units": self.units}
        for column in ("period", "period_level"):
            values = self.keys[column]
            row |= {f"first_{column}": values.min(), f"last_{column}": values.max()}
        return row

    def matrix(self, names: Sequence[str]) -> Floats:
        columns = np.array([self.columns[name] for name in names])
        return columns.reshape(len(names), len(self)).T

    def take(self, rows: Mask) -> Self:
        if not rows.any():
            raise NotEnoughData("The sample has no rows.")
        unit = self.unit[rows]
        return replace(
            self,
            keys=self.keys.filter(rows),
            columns={name: values[rows] for name, values in self.columns.items()},
            unit=np.append(0, np.cumsum(np.diff(unit) > 0)),
            period=self.period[rows],
        )

    def with_control(self, name: str) -> Self:
        """One more column as a control, less the rows that lack it."""
        is_known = ~np.isnan(self.columns[name])
        lost = int(np.sum(~is_known))
        return replace(
            self.take(is_known),
            terms=replace(self.terms, controls=(*self.terms.controls, name)),
            missing={**self.missing, name: lost} if lost else self.missing,
            dropped=self.dropped + lost,
        )


def read_sample(
    frame: Frame,
    terms: Terms,
    unit: str | None,
    time: str | None,
    category: str | None = None,
    extras: Sequence[str] = (),
) -> Sample:
    """Rows that lack a term or a key are dropped. `extras` may have missing values."""
    key_names = [name for name in (unit, time) if name]
    labels = [category] if category else []
    table = to_polars(frame, [*terms.names, *key_names, *labels, *extras])
    if table.is_empty():
        raise NotEnoughData("The table has no rows. Load the default rates first.")
    no_text = pl.lit(None, pl.String)
    keys = read_periods(table[time] if time else pl.Series(range(1, len(table) + 1)))
    keys = keys.with_columns(
        unit=_identifiers(table[unit]) if unit else no_text,
        category=table[category].cast(pl.String) if category else no_text,
    )
    numbers = {name: _numbers(table[name]) for name in [*terms.names, *extras]}

    absent = {name: numbers[name].is_null() for name in terms.names}
    for name, key in ((unit, "unit"), (time, "period_level")):
        if name:
            absent[name] = keys[key].is_null()
    _check_unique(keys.drop_nulls(["period_level", *(["unit"] if unit else [])]))
    missing = {name: int(rows.sum()) for name, rows in absent.items() if rows.any()}
    is_complete = ~pl.DataFrame(absent).select(pl.any_horizontal(pl.all())).to_series()
    if not is_complete.any():
        worst = max(missing, key=missing.__getitem__)
        advice = "Load it, or leave it out of the model."
        if worst in ("gap", "gap_lag"):
            advice = (
                "Set [panel] cycle_series to the macro series that measures the cycle, "
                "such as real GDP. It must cover the same quarters."
            )
        raise NotEnoughData(
            f"No row has every value: {worst!r} is missing in {missing[worst]:,} of "
            f"{len(table):,}. {advice}"
        )

    order = keys.with_row_index().filter(is_complete).sort("unit", "period_level")
    columns = {name: each[order["index"]].to_numpy() for name, each in numbers.items()}
    keys = order.drop("index")
    for name, values in columns.items():
        if len(rows := np.flatnonzero(np.isinf(values))):
            where = _place(keys[int(rows[0])])
            raise ModelError(f"{name!r} is infinite for {where}. Correct that value.")
    return Sample(
        terms,
        keys.with_columns(pl.col("unit").cast(pl.String)),
        columns,
        unit=keys["unit"].rle_id().cast(pl.Int64).to_numpy(),
        period=steps(keys["period_level"]),
        missing=missing,
        dropped=len(table) - len(keys),
    )


def _identifiers(column: pl.Series) -> pl.Series:
    """Whole numbers stay numbers until they are sorted, so 2 comes before 10."""
    if column.dtype.is_float():
        column = column.fill_nan(None)
        return column.cast(pl.Int64) if (column % 1 == 0).all() else column
    return column if column.dtype.is_integer() else column.cast(pl.String)


def _numbers(column: pl.Series) -> pl.Series:
    flags_as_numbers = column.cast(pl.Int8) if column.dtype == pl.Boolean else column
    return as_floats(flags_as_numbers).fill_nan(None)


def _check_unique(keys: pl.DataFrame) -> None:
    repeated = keys.filter(pl.struct("unit", "period_level").is_duplicated())
    if len(repeated):
        advice = "Keep one" if repeated["unit"].count() else "Keep one series"
        raise ModelError(f"There are duplicate rows for {_place(repeated)}. {advice}.")


def _place(keys: pl.DataFrame) -> str:
    row = keys.row(0, named=True)
    unit, period = row["unit"], f"period {label(period_of(row))}"
    return period if unit is None else f"unit {unit!r} in {period}"
