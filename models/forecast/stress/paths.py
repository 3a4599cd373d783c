"""What each scenario does to the period and vintage effects in the periods to come."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.forecast.book.hazards import MIN_DEFAULTS, Hazard
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.stress.economy import Economy, window
from vintagelab.models.forecast.stress.scenarios import Scenario
from vintagelab.models.frames import Frame
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.shared.periods import level_of

SEVERITY_MONTHS = 12


@dataclass(frozen=True)
class Future:
    """Paths of log effects, over the periods in which the book runs off."""

    history: History
    hazard: Hazard
    periods: int
    horizon_months: int | None
    reversion_months: int | None
    economy: Callable[[str], Economy] | None  # for a kind of stress
    table: Frame

    def baseline(self) -> Floats:
        """The period effect with no stress."""
        return self._reverted(self._outlook("crisis"), self.periods)

    def stress(self, scenario: Scenario, needed: int) -> Floats:
        """What the scenario adds to its component. It must cover `needed` periods."""
        if not scenario.sources:
            return np.zeros(self.periods)
        try:
            return self._reverted(self._departure(scenario), needed)
        except ModelError as error:
            raise type(error)(f"Scenario {scenario.name!r}: {error}") from error

    def _departure(self, scenario: Scenario) -> Floats:
        history, hazard = self.history, self.hazard
        if not hazard.has_effects:
            raise NotEnoughData(
                "The book is too young or small to show how its hazard varies. That "
                f"takes {MIN_DEFAULTS} defaults, and several vintages and periods."
            )
        component = hazard.period if scenario.stress == "crisis" else hazard.vintage
        if scenario.severity is not None:
            lasting = history.periods_in(scenario.months or SEVERITY_MONTHS)
            return np.full(lasting, scenario.severity * component.deviation)

        if scenario.replay:
            first, last = (
                (level_of(day) - 1) // history.months for day in scenario.replay
            )
            if self.economy:
                path = self.economy(scenario.stress).replay(first, last)
            else:
                rows = window(component.periods, first, last, history.months)
                eve = float(component.effect[rows[0] - 1])
                return component.effect[rows] - eve
        elif not self.economy:
            raise ModelError(
                f"{scenario.sources[0]} needs macro series. Name them in macro, or "
                "give a severity or a replay, which need none."
            )
        elif scenario.shocks:
            lasting = history.periods_in(scenario.months or 1)
            economy = self.economy(scenario.stress)
            path = economy.after_shocks(scenario.shocks, lasting, self.periods)
        else:
            economy = self.economy(scenario.stress)
            path = economy.along_table(self.table, str(scenario.path))
        path = path[: self.periods]
        return path - self._outlook(scenario.stress)[: len(path)]

    def _outlook(self, stress: str) -> Floats:
        if self.economy:
            return self.economy(stress).outlook(self.periods)
        return self.hazard.outlook(self.periods, self.history.months)

    def _reverted(self, path: Floats, needed: int) -> Floats:
        """Follow a path to its end or the horizon, then go in a straight line to 0."""
        months = self.history.months
        if self.horizon_months is not None:
            path = path[: self.history.periods_in(self.horizon_months)]
        if len(path) < needed and self.reversion_months is None:
            raise ModelError(
                f"The path ends after {len(path) * months} months, and the forecast "
                f"runs for {needed * months}. Set reversion_months, the time that it "
                "then takes to return to the long-run mean, or give a longer path."
            )
        steps = self.history.periods_in(self.reversion_months or 0)
        fading = np.linspace(path[-1], 0, steps + 1)[1:]
        return np.concatenate([path, fading, np.zeros(self.periods)])[: self.periods]
