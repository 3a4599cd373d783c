"""The losses on today's performing loans, and on loans yet to be granted."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from vintagelab.models.forecast.book.hazards import Hazard
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.book.severity import Severity
from vintagelab.models.forecast.stress.paths import Future
from vintagelab.models.forecast.stress.scenarios import Scenario
from vintagelab.models.shared.arrays import Floats


@dataclass(frozen=True)
class Lending:
    """Future vintages, one in each of the next periods."""

    principal: Floats  # by term and vintage
    vintage_effect: float

    @classmethod
    def like_last_year(cls, history: History, hazard: Hazard, months: int) -> Self:
        year = min(12 // history.months, history.now - int(history.vintages[0]) + 1)
        recent = history.vintages > history.now - year
        pace = history.granted[:, recent, -1].sum(axis=1, keepdims=True) / year
        effect = float(hazard.vintage.effect[-year:].mean())
        return cls(np.tile(pace, history.periods_in(months)), effect)

    @property
    def periods(self) -> int:
        return int(self.principal.shape[1])


@dataclass(frozen=True)
class RunOff:
    future: Future
    lending: Lending
    severity: Severity
    discount_rate: float

    def under(self, scenario: Scenario) -> tuple[dict[str, Floats], dict[str, Any]]:
        """Losses by term and vintage, and the scenario's figures for the whole book."""
        future, lending = self.future, self.lending
        history, hazard = future.history, future.hazard
        principal, age = history.performing[1][:, :, -1], history.now - history.vintages
        path, new_effect = future.baseline(), lending.vintage_effect
        if scenario.stress == "crisis":
            youngest = age[principal.any(axis=0)].min(initial=history.ages[-1])
            stress = future.stress(scenario, int(history.ages[-1] - youngest))
            path, laxity = path + stress, np.zeros(lending.periods)
        else:
            stress = laxity = future.stress(scenario, lending.periods)[
                : lending.periods
            ]

        vintage_effect = hazard.vintage.at(history.vintages)
        cured = self.severity.cured
        defaults, left = hazard.run_off(principal, age, vintage_effect, path, cured)
        new, _ = hazard.run_off(
            lending.principal,
            -1 - np.arange(lending.periods),
            new_effect + laxity,
            path,
            cured,
        )
        months = history.months * np.arange(1, len(path) + 1)
        worth = self.severity.new * (1 + self.discount_rate) ** (-months / 12)
        losses = {
            "loss_12m": defaults @ (worth * (months <= 12)),
            "loss_lifetime": defaults @ worth,
        }
        return losses, {
            "stress": scenario.stress if scenario.sources else None,
            "peak_multiple": _peak_multiple(stress, 12 // history.months),
            "new_lending_loss": float((new @ worth).sum()),
            "uncovered_amount": float(left.sum()),
        }


def _peak_multiple(stress: Floats, year: int) -> float:
    if not len(stress):
        return 1
    year = min(year, len(stress))
    means = np.convolve(stress, np.ones(year) / year, "valid")
    return float(np.exp(means[np.abs(means).argmax()]))
