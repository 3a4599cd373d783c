"""A book's cells as arrays by vintage and age, whatever kind of data they came from."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arrays import Floats, Ints, Mask
from vintagelab.models.shared.columns import as_floats, month_numbers
from vintagelab.models.shared.periods import as_periods, first_day

Basis = Literal["loans", "increments", "ratio"]

FEWEST_DEFAULTS = 30
_NUMBERS = (
    *("at_risk", "defaults", "first_defaults", "performing"),
    *("numerator", "weight", "value"),
)
# Cures and recoveries let a cumulative triangle fall, but by far less than it rises.
_MOST_FALL = 0.25
_MONTHS_TO_DEFAULT = 4
# Loans over a year old that enter at once, as a share of those at risk.
_JOINING = 0.05


@dataclass(frozen=True)
class Cells:
    """Each array has a row a vintage and a column an age, and is 0 where unobserved."""

    basis: Basis
    """What is fitted: first defaults among loans, or a triangle's rises or ratio."""
    measure: str
    months: int
    is_weighted: bool
    first_vintage: int
    """As year * 12 + month."""
    is_seen: Mask
    is_reported: Mask
    events: Floats
    exposure: Floats
    at_risk: Floats
    """Loans, where the data has them."""
    numerator: Floats
    weight: Floats
    inflow: Floats
    """What first entered the numerator, in its unit."""
    performing: Floats
    """What could still enter it, at the end of the period."""

    @property
    def period(self) -> Ints:
        """Each cell's period, counted from the first vintage."""
        vintages, ages = self.weight.shape
        return np.add.outer(np.arange(vintages), np.arange(ages))

    @property
    def periods(self) -> Ints:
        """Those in which the book has a ratio."""
        return np.unique(self.period[self.is_reported & (self.weight > 0)])

    @property
    def has_fixed_weights(self) -> bool:
        """Whether the ratio is of what was granted, which no default changes."""
        falls = np.diff(self.weight) < -1e-9 * self.weight[:, 1:]
        return not (falls & self.is_seen[:, 1:]).any()

    @property
    def at_stake(self) -> Floats:
        """What was performing as each period began, or as the data did."""
        first = self.is_seen.argmax(axis=1)[:, None]
        opening = np.take_along_axis(self.performing, first, axis=1)
        is_earlier = np.arange(self.weight.shape[1]) <= first
        performing = np.where(is_earlier, opening, before(self.performing))
        return _past_maturity(performing, _MONTHS_TO_DEFAULT // self.months)

    @property
    def joins(self) -> Ints:
        """The periods in which many old loans enter the data, as a lender joins."""
        most_before = before(np.maximum.accumulate(self.at_risk, axis=1))
        is_old = np.arange(self.weight.shape[1]) * self.months >= 12
        entered = (self.at_risk - most_before).clip(0) * is_old
        new, book, defaults = (
            np.bincount(self.period.ravel(), values.ravel())
            for values in (entered, self.at_risk, self.events)
        )
        share, year = new / book.clip(1), 12 // self.months
        # Where loans keep entering, as in a securitised pool, no one period is a break.
        nearby = np.convolve(share, np.ones(2 * year + 1))[year:][: len(share)] - share
        has_past = before(np.cumsum(defaults)) >= FEWEST_DEFAULTS
        return np.flatnonzero((share > np.maximum(_JOINING, nearby / 2)) & has_past)

    def dates(self, counts: Ints) -> pl.Series:
        days = [first_day(self.first_vintage + n * self.months) for n in counts]
        return pl.Series(days, dtype=pl.Date)


def too_few(defaults: float) -> NotEnoughData:
    return NotEnoughData(
        f"Telling the economy from underwriting needs {FEWEST_DEFAULTS} defaults, and "
        f"the data holds about {defaults:.0f}."
    )


def read_rows(frame: Frame, *labels: str) -> pl.DataFrame:
    """The frame, checked, with every column there and `vintage` in months."""
    optional = (*_NUMBERS, "measure", "is_reported")
    rows = to_polars(frame, [*labels, "vintage", "period", "age"], optional)
    if rows.is_empty():
        raise NotEnoughData("There are no cells to fit.")
    days = [as_periods(rows[name]) for name in ("vintage", "period")]
    if any(day.dtype != pl.Date or day.null_count() for day in days):
        raise ModelError("Every cell needs a date in vintage and in period.")
    empty = pl.Series([None] * rows.height)
    numbers = {n: as_floats(rows.get_column(n, default=empty)) for n in _NUMBERS}
    rows = rows.with_columns(
        vintage=month_numbers(days[0]),
        months_on_book=month_numbers(days[1]) - month_numbers(days[0]),
        **{name: column.fill_nan(None) for name, column in numbers.items()},
    )
    if rows.select(*labels, "vintage", "months_on_book").is_duplicated().any():
        raise ModelError("A vintage and period has several rows. Keep one segment.")
    amounts = rows.select(_NUMBERS).fill_null(0)
    if not np.isfinite(amounts.to_numpy()).all() or (rows["months_on_book"] < 0).any():
        raise ModelError("Values must be finite, and no period before its vintage.")
    return rows


def read_cells(frame: Frame) -> Cells:
    rows = read_rows(frame)
    has_loans = bool(rows["at_risk"].count())
    is_weighted = has_loans or bool(rows["weight"].count())
    if not has_loans:
        rows = _triangle(rows)
    first = int(rows["vintage"].to_numpy().min())
    since = np.stack([rows["vintage"] - first, rows["months_on_book"]])
    months = max(int(np.gcd.reduce(since, axis=None)), 1)
    places = tuple(since // months)

    def grid(column: pl.Expr) -> Floats:
        values = np.zeros([place.max() + 1 for place in places])
        values[places] = rows.with_columns(cell=column.fill_null(0))["cell"]
        return values

    is_seen = grid(pl.lit(1)) > 0
    reported = pl.col("is_reported") if "is_reported" in rows else pl.lit(True)
    given = {name: grid(pl.col(name)) for name in _NUMBERS}
    numerator, weight = given["numerator"], given["weight"]
    basis: Basis
    if has_loans:
        basis, events, at_risk = "loans", given["defaults"], given["at_risk"]
        exposure = _past_maturity(at_risk, _MONTHS_TO_DEFAULT // months) * (at_risk > 0)
        exposure *= _is_comparable(at_risk, exposure)
        inflow, performing = given["first_defaults"], given["performing"]
        if not weight.any():  # marts.hazards alone: there is no stock to follow.
            inflow, performing, weight = events, at_risk - events, at_risk
    else:
        performing = weight - numerator
        # At the triangle's youngest age, all that a vintage has is a rise.
        is_youngest = np.arange(weight.shape[1]) == is_seen.any(axis=0).argmax()
        is_paired = is_seen & (before(is_seen) | is_youngest)
        if 2 * is_paired.sum() < is_seen.sum():
            raise NotEnoughData(
                "Telling the economy from underwriting needs each vintage's value in "
                "periods that follow one another, and most of this triangle's do not."
            )
        inflow = (numerator - before(numerator)) * is_paired
        if -inflow.clip(max=0).sum() <= _MOST_FALL * inflow.clip(0).sum():
            opening = np.where(before(is_seen), before(performing), weight)
            basis, events, exposure = "increments", inflow, opening * is_paired
        else:
            sound = _past_maturity(performing, performing.shape[1])
            is_fitted = is_seen & _is_comparable(performing, sound * is_seen)
            basis, events, exposure = (
                "ratio",
                numerator,
                (sound + numerator) * is_fitted,
            )
    return Cells(
        basis,
        str(rows["measure"][0]) if "measure" in rows else "npl_ratio",
        months,
        is_weighted,
        first,
        is_seen,
        grid(reported.cast(pl.Float64)) > 0,
        *(events * (exposure > 0), exposure, given["at_risk"]),
        *(numerator, weight, inflow, performing),
    )


def before(values: NDArray[Any], first: object = 0) -> NDArray[Any]:
    """Each cell's value one age earlier."""
    shifted = np.roll(values, 1, axis=-1)
    shifted[..., 0] = first
    return shifted


def _past_maturity(sound: Floats, periods: int) -> Floats:
    """What defaults are set against once a vintage's sound loans have matured.

    Only late loans are then left, and they default whatever the times. It is their
    number that tells, against the loans of a little earlier.
    """
    held = earlier = sound
    for _ in range(periods):
        earlier = before(earlier)
        held = np.maximum(held, earlier / 2)
    return held


def _is_comparable(sound: Floats, held: Floats) -> Mask:
    """False past maturity for a vintage whose data starts too late to show it whole."""
    has_matured = held.sum(axis=0) > 1.5 * sound.sum(axis=0)
    was_seen = np.logical_or.accumulate((sound > 0) & ~has_matured, axis=1)
    return np.asarray(was_seen | ~has_matured)


def _triangle(rows: pl.DataFrame) -> pl.DataFrame:
    weight = pl.col("weight") if rows["weight"].count() else pl.lit(1.0)
    numerator = pl.coalesce(pl.col("value") * weight, "numerator")
    rows = rows.with_columns(numerator=numerator, weight=weight)
    rows = rows.filter(pl.col("weight") > 0).drop_nulls("numerator")
    if rows.is_empty():
        raise ModelError("The frame needs at_risk and defaults, or a triangle's value.")
    if (rows["numerator"] > rows["weight"] * (1 + 1e-9)).any():
        raise NotEnoughData(
            "Some values are above 1, so they are no share of a vintage. Write 1.2% "
            "as 0.012."
        )
    return rows
