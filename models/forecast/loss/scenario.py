"""One scenario's loss, and the rows that tell of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from scipy.optimize import brentq

from vintagelab.models.forecast.engine.book_loss import BookLoss, book_loss, new_lending
from vintagelab.models.forecast.engine.fitted import Fitted
from vintagelab.models.forecast.engine.run_off import Outlook
from vintagelab.models.forecast.rates.chain import ROLL, ROLL_ON, SLIP
from vintagelab.models.forecast.stress.paths import Departure, Outlooks
from vintagelab.models.forecast.stress.scenarios import Scenario
from vintagelab.models.shared.arrays import Floats, sums

# A reverse stress test looks no further than this many times its scenario.
MOST_SCALE = 16


@dataclass(frozen=True)
class ScenarioLoss:
    outlooks: Outlooks
    scenario: Scenario
    baseline: BookLoss

    @property
    def fitted(self) -> Fitted:
        return self.outlooks.fitted

    @cached_property
    def departure(self) -> Departure:
        return self.outlooks.departure(self.scenario)

    @cached_property
    def loss(self) -> BookLoss:
        return self._under(self.departure)

    def totals(self) -> dict[str, Any]:
        scenario = self.scenario
        granted, on_new = new_lending(
            self.fitted, self.outlooks.outlook(self.departure)
        )
        return {name: amounts.sum() for name, amounts in self.loss.by_pool.items()} | {
            "scenario": scenario.name,
            "weight": scenario.weight,
            "stress": scenario.stress if scenario.sources else None,
            "peak_multiple": self._peak_multiple(),
            "new_lending_amount": granted,
            "new_lending_loss": on_new,
            "target_loss": scenario.target_loss,
            "scale_to_target": self._scale_to(scenario.target_loss),
        }

    def by_period(self) -> pl.DataFrame:
        """From today, until next to nothing is left to happen."""
        history, amounts = self.fitted.history, self.loss.by_period
        moving = sum(amounts.values(), np.zeros(1))
        last = int(np.flatnonzero(moving >= 1e-6 * moving[0]).max(initial=0))
        ahead = np.arange(last + 1)
        return pl.DataFrame(
            {name: each[ahead] for name, each in amounts.items()}
        ).with_columns(
            scenario=pl.lit(self.scenario.name),
            period=history.dates(history.now + ahead),
            horizon_months=ahead * history.months,
            quarter=history.dates(history.now + ahead).dt.truncate("1q"),
            npl_ratio=(
                pl.col("default_amount") / pl.col("outstanding_amount")
            ).fill_nan(None),
        )

    def by_cause(self) -> Iterator[dict[str, Any]]:
        """Each series moves alone, from a future in which all stay as today."""
        if not self.departure.future:
            return
        linked = {
            part.term.series.name
            for effects in self.fitted.effects.values()
            for part in effects.link.parts
        }

        def moving(*names: str) -> float:
            return self._under(self.outlooks.departure(self.scenario, names)).lifetime

        flat = moving()
        parts = {"baseline": self.baseline.lifetime}
        parts["staying as today"] = flat - self.baseline.lifetime
        names = [one.name for one in self.fitted.economy.series if one.name in linked]
        alone = {name: moving(name) - flat for name in names}
        together = self.loss.lifetime - flat - sum(alone.values())
        rows = [
            *parts.items(),
            *alone.items(),
            *[("together", together)] * (len(names) > 1),
        ]
        for ordering, (cause, amount) in enumerate(rows, 1):
            yield {
                "scenario": self.scenario.name,
                "ordering": ordering,
                "cause": cause,
                "is_series": 2 < ordering <= 2 + len(names),
                "loss_lifetime": amount,
            }

    def _under(self, departure: Departure) -> BookLoss:
        if not departure.effects or self.scenario.stress == "build_up":
            return self.baseline
        return book_loss(self.fitted, self.outlooks.outlook(departure))

    def _scale_to(self, target: float | None) -> float | None:
        if target is None:
            return None
        if target <= self.baseline.lifetime:
            return 0

        def excess(share: float) -> float:
            return self._under(self.departure.scaled(share)).lifetime - target

        most = 1 if self.loss.lifetime >= target else MOST_SCALE
        return float(brentq(excess, 0, most, xtol=1e-5)) if excess(most) >= 0 else None

    def _peak_multiple(self) -> float:
        fitted, outlooks = self.fitted, self.outlooks
        history, year = fitted.history, 12 // fitted.history.months
        stressed, usual = outlooks.outlook(self.departure), outlooks.outlook()
        if self.scenario.stress == "build_up":
            logs = (stressed[SLIP] - usual[SLIP])[
                outlooks.horizon.vintage > history.now, 0
            ]
        else:
            born = history.pools.vintage[fitted.live] - history.vintages[0]
            owed = fitted.principal[fitted.live].sum(axis=1)
            weight = sums(born, owed, len(usual[SLIP])) + 1e-9
            logs = self._defaulting(stressed, weight) - self._defaulting(usual, weight)
        if not len(logs):
            return 1
        means = np.convolve(logs, np.ones(n := min(year, len(logs))) / n, "valid")
        return float(np.exp(means[np.abs(means).argmax()]))

    def _defaulting(self, outlook: Outlook, weight: Floats) -> Floats:
        """By period: the log chance of falling behind and going on to default."""
        logs, first, later = (
            np.average(outlook.get(name, 0 * outlook[SLIP]), axis=0, weights=weight)
            for name in (SLIP, ROLL, ROLL_ON)
        )
        if ROLL in outlook:
            reaching = self.fitted.chain.reaches_default(np.exp(first), np.exp(later))
            logs = logs + np.log(reaching + 1e-12)
        return np.asarray(logs)
