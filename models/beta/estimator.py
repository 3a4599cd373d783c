"""Regress each portfolio's risk on one factor at a time."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Literal, get_args

import numpy as np
import polars as pl

from vintagelab.models.beta import charts, lines
from vintagelab.models.beta.lines import Line
from vintagelab.models.beta.result import ESTIMATES, Fit
from vintagelab.models.beta.series import Series, read_series
from vintagelab.models.errors import ModelError, NotEnoughData, check_choice
from vintagelab.models.frames import Frame
from vintagelab.models.shared.arguments import as_names, check_number, check_whole
from vintagelab.models.shared.arrays import Floats, Ints

Form = Literal["level", "return", "both"]

_SYSTEM = re.compile(r"system|(?<![a-z])sys(?![a-z])", re.IGNORECASE)
_YARDSTICK = {"measure": "stock_yardstick", "level": "market", "portfolio": "stocks"}


def fit(
    frame: Frame,
    *,
    y: str = "risk",
    factors: Sequence[str] | None = None,
    time: str = "period",
    by: str | None = None,
    form: Form = "level",
    quantiles: Sequence[float] = (0.25, 0.5, 0.75),
    system: Sequence[str] | None = None,
    hac_lags: int | None = None,
    min_periods: int | None = None,
    risk_aversions: Sequence[float] = (),
) -> Fit:
    """The beta of `y` on each of `factors`, for each portfolio that `by` names.

    The defaults suit `marts.risk_series`: every factor there that has values, and a
    portfolio for each `measure`, `level` and `portfolio`. Stocks are then regressed
    on the market factors too, as a yardstick.

    A return is the fall in `y` from the period before. Factors in `system` are series
    of risk too, and become returns with it; by default `y` itself, and those with
    "system" or "sys" in their name. Newey-West errors take `hac_lags`; by default one
    less than the `horizon` column, 7 without one, and 4 × (periods ÷ 100) ^ (2 ÷ 9)
    for a horizon of 1. `min_periods` is 8, or 3 if `factors` are named.

    `risk_aversions` gives consumption kernels in place of the mart's four, or beside
    the `factors` that are named.
    """
    factors = None if factors is None else as_names(factors)
    if min_periods is None:
        min_periods = 3 if factors else 8
    _check_arguments(form, quantiles, hac_lags, min_periods)
    for aversion in risk_aversions:
        check_number("A risk aversion", aversion, "above 0", lambda value: value > 0)
    aversions = sorted(set(risk_aversions))
    portfolios = list(read_series(frame, y, factors, time, by, aversions))
    names = list(portfolios[0].factors)
    if system is None:
        system = [name for name in names if name == y or _SYSTEM.search(name)]
    system = as_names(system)
    for name in system:
        check_choice("factor", name, names)
    forms = ("level", "return") if form == "both" else (form,)
    # The system's own beta of 1 is a reference. A portfolio's on itself says nothing.
    rivals = [name for name in system if name != y]
    regressions = list(product(portfolios, names, forms))
    market = [name for name in names if name not in system]
    if not factors and y != "stocks" and "stocks" in market and len(market) > 1:
        regressions += product([_stocks(portfolios)], market, ["level"])
    rows = [
        row
        for series, name, one in regressions
        for row in _estimates(
            series,
            name,
            name in system,
            one,
            quantiles,
            hac_lags,
            min_periods,
            is_itself=name in rivals and _is_whole_system(series, name),
        )
    ]
    estimates = pl.DataFrame(rows, ESTIMATES.frame().schema)
    of_risk = estimates.filter(pl.col("measure").ne_missing(_YARDSTICK["measure"]))
    if (longest := max(of_risk["periods"], default=0)) < min_periods:
        raise NotEnoughData(
            f"Not enough data: a beta needs {min_periods} periods with both {y} and a "
            f"factor, and no portfolio has more than {longest}."
        )
    return Fit(estimates)


def _stocks(portfolios: Sequence[Series]) -> Series:
    """The stock return in place of risk, over the longest history that has it."""
    longest = max(portfolios, key=lambda one: np.isfinite(one.factors["stocks"]).sum())
    return replace(
        longest, keys=dict(_YARDSTICK), risk=longest.factors["stocks"], horizon=1
    )


def _check_arguments(
    form: str, quantiles: Sequence[float], hac_lags: int | None, min_periods: int
) -> None:
    check_choice("form", form, get_args(Form))
    if not all(0.001 <= quantile <= 0.999 for quantile in quantiles):
        raise ModelError(f"quantiles must be from 0.001 to 0.999, not {quantiles}.")
    if hac_lags is not None:
        check_whole("hac_lags", hac_lags, 0)
    check_whole("min_periods", min_periods, 3)


def _estimates(
    series: Series,
    factor: str,
    is_system: bool,
    form: str,
    quantiles: Sequence[float],
    lags: int | None,
    min_periods: int,
    is_itself: bool,
) -> Iterator[dict[str, object]]:
    x, y = series.factors[factor], series.risk
    if form == "return":
        y = _returns(y, series.times)
        x = _returns(x, series.times) if is_system else x
    used = ~np.isnan(x + y)
    x, y, levels = x[used], y[used], series.risk[used]
    note = None
    if len(y) < min_periods:
        note = f"There are fewer than {min_periods} periods."
    elif _is_flat(y, levels):
        note = "The series is flat."
    elif _is_flat(x, series.factors[factor][used]):
        note = "The factor is flat."
    elif is_itself:
        note = charts.WHOLE_SYSTEM
    if lags is None:
        lags = max(series.horizon - 1, 0) or int(4 * (len(y) / 100) ** (2 / 9))
    fits = {
        "ols": Line() if note else lines.least_squares(x, y, series.times[used], lags)
    }
    for quantile in quantiles:
        line = Line() if note else lines.at_quantile(x, y, quantile)
        fits[f"q{100 * quantile:g}"] = line
    for estimator, line in fits.items():
        yield {
            **series.keys,
            **line._asdict(),
            "factor": factor,
            "is_system": is_system,
            "form": form,
            "estimator": estimator,
            "periods": len(y),
            "mean_risk": levels.mean() if len(y) else None,
            "note": note,
        }


def _is_whole_system(series: Series, factor: str) -> bool:
    """Whether a portfolio's risk is the system's in most periods that have any."""
    x, y = series.factors[factor], series.risk
    has_risk = np.abs(x) + np.abs(y) > 0
    is_same = has_risk & np.isclose(x, y, rtol=1e-9, atol=0)
    is_portfolio = (
        series.keys["level"] != "system" and series.keys["portfolio"] != "all"
    )
    return is_portfolio and is_same.sum() > has_risk.sum() / 2


def _returns(values: Floats, times: Ints) -> Floats:
    follows = np.diff(times, prepend=times[0]) == 1
    return np.where(follows, -np.diff(values, prepend=np.nan), np.nan)


def _is_flat(values: Floats, levels: Floats) -> bool:
    """Whether it varies by no more than the rounding of the levels behind it."""
    return bool(np.ptp(values) <= 1e-12 * np.abs(levels).max())
