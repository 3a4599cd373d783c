"""The macro series at the book's frequency, each turned so that up is bad."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vintagelab.models.errors import ModelError, check_choice
from vintagelab.models.forecast.economy.path_table import filled_in
from vintagelab.models.frames import Frame
from vintagelab.models.shared.arrays import Floats, Ints, sums
from vintagelab.models.shared.periods import month_label
from vintagelab.models.var.inputs.series import Series, read_series

# The series may trail the book by this much, and are then held at their last values.
MAX_DELAY_MONTHS = 12

# Plain words, the Federal Reserve's scenario headings and FRED's codes.
_COLLATERAL = (
    r"hous(e|es|ing)?( price|$)|home(s$| price)|\bhpi\b|sthpi|csushpi|spcs\d|property"
    r"|real estate|collateral|used (car|vehicle)|manheim|case shiller"
)
_ACTIVITY = (
    r"gdp|activity|output|income|dspi|indpro|production|payems|payroll|employment"
    r"|stock|equit|dow jones|s p 500|sp500|sales|sentiment|umcsent|houst"
    r"|\bdpic?\d*\b|pcec|dpcera|consumption|driwcil"
)
_STRAIN = (
    r"unemp|jobless|unrate|u6rate|\buer\b|claims|icsa|volatility|vix|spread|bbb|baa"
    r"|treasury|mortgage ?(rate|30)|prime|fedfunds|\bgs\d|tb3ms|interest|policy rate"
    r"|debt service|tdsp|charge ?off|delinquen|^(dr|cor)\w+bs$"
)
_CHANGE = r"growth|change|inflation|gap|yoy|rate"


@dataclass(frozen=True)
class Macro:
    name: str
    first: int
    values: Floats
    """From the period `first` on: in logs if `is_log`, and times `sign`."""
    sign: int
    """1 if up is bad, and -1 if down is."""
    is_log: bool
    is_collateral: bool
    is_sign_known: bool = True
    trend: float = 0
    """How much `values` grow in a period, for an index that is no price."""

    @property
    def last(self) -> int:
        return self.first + len(self.values) - 1

    @property
    def unit(self) -> float:
        """What `words` calls one step: 1% of an index, and else a point."""
        return 0.01 if self.is_log or np.abs(self.values).max() < 1 else 1

    @property
    def words(self) -> str:
        step = "1%" if self.is_log else "a point"
        return f"{step} {'more' if self.sign > 0 else 'less'} {self.name}"

    def at(self, periods: Ints) -> Floats:
        """Held at its ends."""
        return self.values.take(periods - self.first, mode="clip")

    def turned(self, values: Floats) -> Floats:
        """Other values of the series, as `values` holds them."""
        if self.is_log and values.min() <= 0:
            raise ModelError(
                f"{self.name!r} is taken in logs, so it must be above 0, but has "
                f"{values.min():g}."
            )
        return np.asarray(self.sign * (np.log(values) if self.is_log else values))

    def followed_by(self, values: Floats) -> Self:
        return replace(self, values=np.append(self.values, values))

    def flipped(self) -> Self:
        return replace(self, values=-self.values, sign=-self.sign, trend=-self.trend)


def read_macro(
    frame: Frame,
    names: Sequence[str],
    log: Sequence[str],
    adverse: Mapping[str, str],
    months: int,
    now: int,
) -> list[Macro]:
    """Each series up to `now`. Nothing later is seen."""
    for name in (*log, *adverse):
        check_choice("macro series", name, names)
    for way in adverse.values():
        check_choice("adverse direction", way, ["up", "down"])
    if names and frame is None:
        raise ModelError("macro names series, but there is no `economy` frame.")
    found = read_series(frame, names, "period") if names else []
    return [_macro(one, one.name in log, adverse, months, now) for one in found]


def by_period(series: Series, months: int) -> tuple[Ints, Floats]:
    """Means over the book's periods. Longer periods are filled in smoothly."""
    if not series.is_dated:
        raise ModelError("The macro series' periods must be dates.")
    series = filled_in(series, months)
    periods, place = np.unique((series.periods - 1) // months, return_inverse=True)
    return periods, sums(place, series.values) / np.unique(place, return_counts=True)[1]


def _macro(
    series: Series, is_log: bool, adverse: Mapping[str, str], months: int, now: int
) -> Macro:
    name, known = series.name, series.periods <= (now + 1) * months
    if known.sum() < 2:
        raise ModelError(f"{name!r} has no history before the book's last date.")
    periods, values = by_period(
        replace(series, periods=series.periods[known], values=series.values[known]),
        months,
    )
    if (now - periods[-1]) * months > MAX_DELAY_MONTHS:
        end, today = (month_label(each * months + 1) for each in (periods[-1], now))
        raise ModelError(
            f"{name!r} ends in {end}, over a year before the book's {today}. Load "
            "later values."
        )
    values = np.interp(np.arange(periods[0], now + 1), periods, values)
    words = re.sub(r"[\W_]+", " ", name.lower()).strip()
    way = adverse.get(name) or _usual_way(words)
    is_level = not re.search(_CHANGE, words) and values.min() > 0
    is_collateral = bool(re.search(_COLLATERAL, words)) and is_level
    is_log = is_log or is_collateral or (way == "down" and values.min() > 20)
    sign = -1 if way == "down" else 1
    macro = Macro(name, int(periods[0]), values, sign, is_log, is_collateral, bool(way))
    values = macro.turned(values)
    slope = np.polyfit(np.arange(len(values)), values, 1)[0] if len(values) > 1 else 0
    grows = is_log and not is_collateral and way != "up"
    return replace(macro, values=values, trend=float(slope * grows))


def _usual_way(words: str) -> str | None:
    if re.search(_STRAIN, words):
        return "up"
    if re.search(f"{_COLLATERAL}|{_ACTIVITY}|hous|home", words):
        return "down"
    # Last, since house price inflation is good for a lender.
    return "up" if re.search(r"inflation|\bcpi", words) else None
