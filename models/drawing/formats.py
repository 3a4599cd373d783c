"""Numbers, dates and lists as a reader sees them, whatever the machine's locale."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from math import fabs
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # `status` words its sentences here, and must not wait for Polars.
    from vintagelab.models.shared.periods import Period

Number = float | Decimal

_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_UNITS = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}


def whole(value: Number) -> str:
    return _signed(f"{value:,.0f}")


def fixed(value: Number, places: int = 2) -> str:
    return _signed(f"{value:,.{places}f}")


def number(value: Number) -> str:
    """A value in an unknown unit, to three digits or to the nearest whole."""
    return whole(value) if fabs(value) >= 100 else _signed(f"{float(value):.3g}")


def amount(value: Number) -> str:
    """Money for a sentence. The warehouse does not know the currency."""
    for size, name in ((10**12, "trillion"), (10**9, "billion"), (10**6, "million")):
        if fabs(value) >= size:
            return f"{fixed(value / size, 1)} {name}"
    return whole(value) if fabs(value) >= 1 else number(value)


def percent(fraction: Number) -> str:
    return f"{_hundredths(fraction)}%"


def points(fraction: Number) -> str:
    """A difference between two rates."""
    return f"{_hundredths(fraction)} percentage points"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int = 4) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def day(value: date) -> str:
    return f"{value.day} {_MONTHS[value.month - 1]} {value.year}"


def moment(value: datetime) -> str:
    return f"{day(value)}, {value:%H:%M} UTC"


@dataclass(frozen=True)
class Calendar:
    """Names periods and vintages of so many months. With None, they are integers."""

    months: int | None

    @property
    def unit(self) -> str:
        return _UNITS.get(self.months or 0, "period")

    def label(self, period: Period) -> str:
        if not isinstance(period, date):
            return str(period)
        if self.months == 12 and period.month == 1:
            return str(period.year)
        if self.months == 3:
            return f"{period.year} Q{(period.month + 2) // 3}"
        return f"{_MONTHS[period.month - 1]} {period.year}"

    def span(self, first: Period, last: Period) -> str:
        if first == last:
            return self.label(first)
        return f"{self.label(first)} to {self.label(last)}"


def _hundredths(fraction: Number) -> str:
    """Two decimals, or as many as keep a small rate from reading as none."""
    value = float(fraction) * 100
    places = next((n for n in range(2, 7) if round(value, n)), 2)
    return fixed(value, places)


def _signed(text: str) -> str:
    is_zero = not text.strip("-0.")
    return text.lstrip("-") if is_zero else text.replace("-", "−")
