"""From macro paths to a component of the hazard, by a VAR that the economy leads."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError, check_choice
from vintagelab.models.forecast.book.hazards import Component, line
from vintagelab.models.forecast.stress.path_table import (
    check_covers,
    filled_in,
    read_path,
)
from vintagelab.models.frames import Frame
from vintagelab.models.shared.arrays import Floats, Ints
from vintagelab.models.shared.periods import first_day, month_label
from vintagelab.models.var.inputs.prepare import Preparation, prepare
from vintagelab.models.var.inputs.sample import Sample, join
from vintagelab.models.var.inputs.series import Series
from vintagelab.models.var.selection import fitted_data
from vintagelab.models.var.system import estimate, largest_root, project

_COMPONENT = "the book's hazard"
# The macro series may trail the book by this much, which the VAR then fills in.
MAX_DELAY_MONTHS = 12


class Economy:
    """A VAR of the macro series and one component, each about its long-run line.

    Its methods give the component's path over the periods after the book's last.
    """

    def __init__(
        self,
        frame: Frame,
        macro: Sequence[str],
        log: Sequence[str],
        component: Component,
        months: int,
        lags: int,
    ) -> None:
        self._macro, self._log, self._months = list(macro), log, months
        self._now = int(component.periods[-1])
        if frame is None:
            raise ModelError("macro names series, but there is no `economy` frame.")
        self._sample = self._joined(frame, component.periods, component.rough)
        self._periods = (self._sample.periods - 1) // months
        self._delay = self._now - int(self._periods[-1])
        if self._delay * months > MAX_DELAY_MONTHS:
            raise ModelError(
                f"The macro series end in {self._label(self._periods[-1])}, over a "
                f"year before the book's {self._label(self._now)}. Load later values."
            )
        self._weight = component.weight[self._periods - component.periods[0]]
        levels = fitted_data(self._sample, False, lags)
        self._data = levels - self._lines(self._periods)
        self._system = estimate(self._data, lags, len(macro))
        if (root := largest_root(self._system)) >= 1:
            raise ModelError(
                f"The VAR of {', '.join(macro)} is unstable, with a root of "
                f"{root:.3f}, so its paths would grow without end. Try other series "
                "or lags, or leave macro out and give scenarios a severity."
            )
        self._covariance = self._system.impact.T @ self._system.impact

    def outlook(self, periods: int) -> Floats:
        return self._run(np.zeros((periods, self._system.size)))

    def after_shocks(
        self, shocks: Mapping[str, float], lasting: int, periods: int
    ) -> Floats:
        """The series that are not named move as they usually do with those that are."""
        for name in shocks:
            check_choice("macro series", name, self._macro)
        named = [self._macro.index(name) for name in shocks]
        sizes = np.sqrt(self._covariance.diagonal()[named]) * list(shocks.values())
        surprises = np.zeros((periods, self._system.size))
        surprises[:lasting] = sizes @ self._spillover(named)
        return self._run(surprises)

    def along_table(self, paths: Frame, name: str) -> Floats:
        months = self._months
        path = [filled_in(each, months) for each in read_path(paths, name, self._macro)]
        # As far as the longest series goes, so that a shorter one is found out.
        end = max(int(series.periods[-1]) + series.step - 1 for series in path)
        wanted = np.arange(self._now + 1, max(end // months, self._now + 3))
        for series in path:
            check_covers(series, wanted[0] * months + 1, (wanted[-1] + 1) * months + 1)
        rows = pl.DataFrame(
            {"series": series.name, "period": first_day(period), "value": value}
            for series in path
            for period, value in zip(series.periods, series.values, strict=True)
        )
        sample = self._joined(rows, wanted, np.zeros(len(wanted)))
        return self._along(sample.levels[:, :-1] - self._lines(wanted)[:, :-1])

    def replay(self, first: int, last: int) -> Floats:
        """The series change from today as they did from just before the window."""
        rows = window(self._periods, first, last, self._months)
        macro = self._data[:, :-1]
        return self._along(macro[-1] + macro[rows] - macro[rows[0] - 1])

    def _along(self, macro: Floats) -> Floats:
        """Find, period by period, the surprises that put the series on their path."""
        spillover = self._spillover(list(range(len(self._macro))))
        surprises = np.zeros((len(macro), self._system.size))
        for step, wanted in enumerate(macro):
            expected = self._project(surprises[: step + 1])[-1, :-1]
            surprises[step] = (wanted - expected) @ spillover
        return self._run(surprises)

    def _run(self, surprises: Floats) -> Floats:
        return self._project(surprises)[:, -1]

    def _project(self, surprises: Floats) -> Floats:
        system = self._system
        pushes = np.pad(surprises, ((self._delay, 0), (0, 0))) + system.intercept
        return project(system, pushes, self._data[-system.lags :])[self._delay :]

    def _spillover(self, named: list[int]) -> Floats:
        """The regression of every series' surprise on those of the named ones."""
        rows = self._covariance[named]
        return np.asarray(np.linalg.solve(rows[:, named], rows), dtype=float)

    def _lines(self, at: Ints) -> Floats:
        """The macro series' trends. The component has none left."""
        macro = self._sample.levels[:, :-1].T
        trends = [line(self._periods, each, self._weight, at) for each in macro]
        return np.column_stack([*trends, np.zeros(len(at))])

    def _joined(self, frame: Frame, periods: Ints, values: Floats) -> Sample:
        """The macro series at the book's frequency, beside a component."""
        starts = periods * self._months + 1
        how = Preparation(log=self._log, start=first_day(starts[0]))
        macro = prepare(frame, self._macro, [], "period", how)
        if not macro.months_per_period:
            raise ModelError("The macro series' periods must be dates.")
        own = Series(_COMPONENT, starts, values, values, self._months, True)
        step = macro.months_per_period
        series = [
            replace(own, name=name, periods=macro.periods, values=column, step=step)
            for name, column in zip(macro.names, macro.levels.T, strict=True)
        ]
        return join(series, [own])

    def _label(self, period: int) -> str:
        return month_label(period * self._months + 1)


def window(periods: Ints, first: int, last: int, months: int) -> Ints:
    """The positions of a past window, which needs a period before it."""
    if not periods[0] < first <= last <= periods[-1]:
        eve, end = (month_label(each * months + 1) for each in periods[[0, -1]])
        raise ModelError(
            f"replay must be a first and a last date, after {eve} and up to {end}."
        )
    return np.arange(first, last + 1) - int(periods[0])
