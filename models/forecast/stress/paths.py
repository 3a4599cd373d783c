"""What each scenario does to the hazards in the periods to come."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.ndimage import uniform_filter1d

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.economy.link import Future
from vintagelab.models.forecast.engine.fitted import SEVERITY, Fitted
from vintagelab.models.forecast.engine.run_off import Outlook
from vintagelab.models.forecast.rates.chain import PREPAY, SLIP
from vintagelab.models.forecast.rates.hazards import MIN_EVENTS, Effects, fit_effects
from vintagelab.models.forecast.stress.futures import macro_future, steady, window
from vintagelab.models.forecast.stress.scenarios import Scenario
from vintagelab.models.shared.arrays import Floats

SEVERITY_MONTHS = REVERSION_MONTHS = 12
# No scenario takes a hazard beyond this multiple of today's or the long run's.
HIGHEST_MULTIPLE = 10


@dataclass(frozen=True)
class Departure:
    """What a scenario adds to the baseline's log multiples."""

    effects: Outlook
    future: Future | None = None

    def scaled(self, share: float) -> Self:
        return type(self)({name: share * logs for name, logs in self.effects.items()})


class Outlooks:
    def __init__(self, fitted: Fitted) -> None:
        self.fitted, self.horizon = fitted, fitted.horizon
        self._usual = {
            name: self.horizon.baseline(name, effects)
            for name, effects in fitted.effects.items()
        }
        self._baseline = {
            name: logs if name == PREPAY else self._reverted(logs, logs.shape[1])
            for name, logs in self._usual.items()
        }

    def outlook(self, departure: Departure | None = None) -> Outlook:
        found = {}
        for name, logs in self._baseline.items():
            if departure and name in departure.effects:
                cap = np.log(HIGHEST_MULTIPLE) + np.maximum(logs[:, :1], 0)
                logs = np.minimum(logs + departure.effects[name], cap)
            found[name] = logs + self.horizon.of_vintages(
                self.fitted.effects[name].vintage
            )
        # Collateral is sold at the lowest price still to come. Were it not, a default
        # that came sooner could cost less.
        backward = np.maximum.accumulate(found[SEVERITY][:, ::-1], axis=1)
        return found | {SEVERITY: backward[:, ::-1]}

    def is_capped(self, departure: Departure) -> bool:
        logs = self._baseline[SLIP]
        added = logs + departure.effects.get(SLIP, 0) - np.maximum(logs[:, :1], 0)
        return bool(added.max() > np.log(HIGHEST_MULTIPLE))

    def departure(
        self, scenario: Scenario, moved: Collection[str] | None = None
    ) -> Departure:
        """With `moved`, only those series follow it, and the others stay as today."""
        try:
            if not scenario.sources:
                return Departure({})
            if not scenario.is_macro(bool(self.fitted.economy.series)):
                return self._of_the_effect(scenario)
            return self._of_the_economy(scenario, moved)
        except ModelError as error:
            raise type(error)(f"Scenario {scenario.name!r}: {error}") from error

    def _of_the_economy(
        self, scenario: Scenario, moved: Collection[str] | None
    ) -> Departure:
        given, flat = macro_future(self.fitted, scenario), steady(self.fitted)
        future = dict(flat) | {
            name: series
            for name, series in given.series.items()
            if moved is None or name in moved
        }
        if scenario.stress == "build_up":
            return self._loosened(self._laxity(future, flat)[: given.periods])
        effects = {}
        for name, fit in self.fitted.effects.items():
            if fit.link.parts:
                start = self._usual[name]
                if not given.is_absolute:
                    start = self.horizon.along(name, fit, flat)
                added = self.horizon.along(name, fit, future) - start
                effects[name] = self._reverted(added, given.periods)
        return Departure(effects, future)

    def _of_the_effect(self, scenario: Scenario) -> Departure:
        history, fit = self.fitted.history, self._of_defaults
        logs = fit.period if scenario.stress == "crisis" else fit.vintage
        if not logs.any():
            raise NotEnoughData(
                "The book is too young or small to show how its hazard varies. That "
                f"takes {MIN_EVENTS} defaults, and several vintages and periods."
            )
        logs = uniform_filter1d(logs, history.periods_in(3), mode="nearest")
        first = int(history.vintages[0])
        if scenario.severity is not None:
            lasting = history.periods_in(scenario.months or SEVERITY_MONTHS)
            added = np.full(lasting, scenario.severity * _deviation(logs, fit.weight))
        else:
            start = first + int(np.flatnonzero(fit.weight)[0]) - 1
            rows = window(self.fitted, scenario, start) - first
            added = logs[rows] - logs[rows[0] - 1]
        if scenario.stress == "build_up":
            return self._loosened(added)
        return Departure({SLIP: self._reverted(self._padded(added), len(added))})

    @cached_property
    def _of_defaults(self) -> Effects:
        """The effects on default itself, which `severity` and `replay` are told in."""
        history = self.fitted.history
        history = History(history.book, history.now, 0, True, with_arrears=False)
        defaults = history.total("loans", history.is_event)
        exposure = history.opening(history.performing[0])
        return fit_effects(history, defaults, exposure, as_cycle=True)

    def _laxity(self, future: Future, flat: Future) -> Floats:
        """What the economy at granting does to a vintage, by a ridge regression."""
        fit, horizon = self._of_defaults, self.horizon
        past = horizon.vintage[: len(fit.vintage)]
        lines = np.vander(past - past.mean(), 2)
        levels = np.column_stack([one.at(past) for one in flat.values()])
        levels = levels - lines @ np.linalg.lstsq(lines, levels)[0]
        gram = levels.T @ levels
        ridge = np.diag(0.1 * gram.diagonal() + 1e-12)
        slopes = np.linalg.solve(gram + ridge, levels.T @ fit.vintage)
        ahead = horizon.now + horizon.ahead
        pushes = [future[name].at(ahead) - flat[name].at(ahead) for name in flat]
        return np.asarray(slopes @ pushes)

    def _loosened(self, added: Floats) -> Departure:
        """Onto the vintages yet to be granted, one for each period."""
        is_new = self.horizon.vintage > self.horizon.now
        logs = np.zeros((len(is_new), 1))
        logs[is_new, 0] = self._reverted(self._padded(added), len(added))[
            0, : is_new.sum()
        ]
        return Departure({SLIP: logs})

    def _padded(self, added: Floats) -> Floats:
        periods = len(self.horizon.ahead)
        return np.pad(added[:periods], (0, max(periods - len(added), 0)))[None]

    def _reverted(self, logs: Floats, given: int) -> Floats:
        """Follow them to their end or the horizon, then go in a straight line to 0."""
        history, inputs = self.fitted.history, self.fitted.inputs
        if inputs.horizon_months is not None:
            given = min(given, history.periods_in(inputs.horizon_months))
        if given >= logs.shape[1]:
            return logs
        months = inputs.reversion_months
        steps = history.periods_in(REVERSION_MONTHS if months is None else months)
        past = self.horizon.ahead - given
        fading = (1 - past / max(steps, 1e-9)).clip(0, 1)
        return np.where(past > 0, logs[:, given - 1 : given] * fading, logs)


def _deviation(logs: Floats, weight: Floats) -> float:
    """The standard deviation about their own line."""
    dates = np.arange(len(logs))
    rest = logs - np.polyval(np.polyfit(dates, logs, 1, w=np.sqrt(weight)), dates)
    return float(np.sqrt(np.average(rest**2, weights=weight)))
