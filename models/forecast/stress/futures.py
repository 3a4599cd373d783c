"""The macro series under a scenario that names a path, shocks or a window to replay."""

from dataclasses import dataclass

import numpy as np

from vintagelab.models.errors import ModelError
from vintagelab.models.forecast.economy.link import Future
from vintagelab.models.forecast.economy.path_table import read_path
from vintagelab.models.forecast.economy.series import MAX_DELAY_MONTHS, Macro, by_period
from vintagelab.models.forecast.economy.shocks import after_shocks
from vintagelab.models.forecast.engine.fitted import Fitted
from vintagelab.models.forecast.stress.scenarios import Scenario
from vintagelab.models.shared.arrays import Floats, Ints
from vintagelab.models.shared.periods import level_of, month_label
from vintagelab.models.var.inputs.series import read_series

# A default trails its cause by about this long, so the VAR must look as far back.
LAG_MONTHS = 4
# It is fitted on the years of the book, and on at least so many months.
VAR_MONTHS = 60


@dataclass(frozen=True)
class MacroFuture:
    series: Future
    periods: int
    """For how long it is given."""
    is_absolute: bool
    """False if it is a push, to be added to the baseline."""


def macro_future(fitted: Fitted, scenario: Scenario) -> MacroFuture:
    history, series = fitted.history, fitted.economy.series
    if not series:
        raise ModelError(
            f"{scenario.sources[0]} needs macro series. Name them in macro, or give a "
            "severity or a replay, which need none."
        )
    if scenario.path:
        paths = _from_table(fitted, scenario)
        future = {one.name: one.followed_by(paths[one.name]) for one in series}
        return MacroFuture(future, len(paths[series[0].name]), True)
    if scenario.shocks:
        pushes = after_shocks(
            series,
            min(int(history.vintages[0]), history.now - history.periods_in(VAR_MONTHS)),
            scenario.shocks,
            history.periods_in(scenario.months or 1),
            fitted.inputs.lags or history.periods_in(LAG_MONTHS),
            len(fitted.horizon.ahead),
        )
    else:
        dates = window(fitted, scenario, max(one.first for one in series))
        pushes = {
            one.name: one.at(dates)
            - one.at(dates[:1] - 1)
            - one.trend * (dates - dates[0] + 1)
            for one in series
        }
    periods = len(pushes[series[0].name])
    future = {
        one.name: one.followed_by(_steady(one, periods) + pushes[one.name])
        for one in series
    }
    return MacroFuture(future, periods, False)


def steady(fitted: Fitted) -> Future:
    """Every series as it is today, or growing as it usually does."""
    periods = len(fitted.horizon.ahead)
    return {s.name: s.followed_by(_steady(s, periods)) for s in fitted.economy.series}


def window(fitted: Fitted, scenario: Scenario, first: int) -> Ints:
    """The periods to replay. They need one before them, from `first` on."""
    months, now = fitted.history.months, fitted.history.now
    start, end = ((level_of(day) - 1) // months for day in scenario.replay or ())
    if not first < start <= end <= now:
        eve, last = (month_label(each * months + 1) for each in (first, now))
        raise ModelError(
            f"replay must be a first and a last date, after {eve} and up to {last}."
        )
    return np.arange(start, end + 1)


def _steady(series: Macro, periods: int) -> Floats:
    return np.asarray(series.values[-1] + series.trend * np.arange(1, periods + 1))


def _from_table(fitted: Fitted, scenario: Scenario) -> dict[str, Floats]:
    months, now = fitted.history.months, fitted.history.now
    series = fitted.economy.series
    given = read_path(fitted.inputs.paths, str(scenario.path), [s.name for s in series])
    found = [by_period(one, months) for one in given]
    start = (
        min(int(periods[0]) for periods, _ in found) if scenario.from_today else now + 1
    )
    # As far as the longest series goes, so that a shorter one is found out.
    wanted = np.arange(
        start, max(start, *(int(periods[-1]) for periods, _ in found)) + 1
    )
    paths = {}
    for one, (periods, values) in zip(series, found, strict=True):
        if len(missing := np.setdiff1d(wanted, periods)):
            gap, first = (month_label(n * months + 1) for n in (missing[0], start))
            raise ModelError(
                f"{one.name!r} has no value for {gap}. A path needs every series in "
                f"every period from {first} on."
                + " To start it from today instead, set from_today = true."
                * bool(not scenario.from_today and missing[0] == start)
            )
        paths[one.name] = one.turned(values[periods >= start])
        if scenario.from_today:
            outset = _outset(fitted, one, start - 1, paths[one.name][0])
            paths[one.name] += one.values[-1] - outset
    return paths


def _outset(fitted: Fitted, series: Macro, eve: int, first: float) -> float:
    """Where a path sets out from: the history on its eve, or else its first value."""
    months = fitted.history.months
    if eve <= fitted.history.now:
        return float(series.at(np.array([eve]))[0])
    # This is later than the book, but it is part of the scenario, and no fit sees it.
    (history,) = read_series(fitted.inputs.economy, [series.name], "period")
    periods, values = by_period(history, months)
    is_near = (periods <= eve) & ((eve - periods) * months <= MAX_DELAY_MONTHS)
    return float(series.turned(values[is_near])[-1]) if is_near.any() else first
