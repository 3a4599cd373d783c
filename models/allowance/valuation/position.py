"""The allowance at one date, with no scenario and weighted over them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vintagelab.models.allowance.valuation.overlays import Overlay, overlaid
from vintagelab.models.allowance.valuation.rates import (
    Rates,
    expected_at_granting,
    unit_rates,
)
from vintagelab.models.allowance.valuation.staging import (
    Standard,
    Valuation,
    reason_shares,
)
from vintagelab.models.forecast.book import stock
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.book.moves import DEFAULT_STAGES
from vintagelab.models.forecast.engine.fitted import Fitted
from vintagelab.models.forecast.stress.paths import Departure, Outlooks
from vintagelab.models.shared.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Rules:
    standard: Standard
    sicr_multiple: float
    counts_undrawn: bool
    overlays: Sequence[Overlay] = ()


@dataclass(frozen=True)
class Position:
    """`pool` and `late` give the pools and states of its arrays."""

    outlooks: Outlooks
    rules: Rules
    pool: Ints
    late: int
    scenarios: Sequence[tuple[Departure, float]]
    """Each with its weight."""

    @property
    def fitted(self) -> Fitted:
        return self.outlooks.fitted

    @property
    def drawn_share(self) -> float:
        """Of undrawn limits, what counts as exposure."""
        return self.fitted.drawn_share * self.rules.counts_undrawn

    def rates(self, departure: Departure | None = None, elapsed: int = 0) -> Rates:
        outlook = self.outlooks.outlook(departure)
        return unit_rates(self.fitted, self.pool, outlook, self.late, elapsed)

    @cached_property
    def baseline(self) -> Valuation:
        return self._valued(self.rates())

    @cached_property
    def by_scenario(self) -> list[Rates]:
        return [
            self.rates(departure) if departure.effects else self.baseline.rates
            for departure, _ in self.scenarios
        ]

    @cached_property
    def weighted(self) -> Valuation:
        """The scenarios' losses are weighted, and not their paths."""
        weights = [weight for _, weight in self.scenarios]
        return self._valued(Rates.weighted(self.by_scenario, weights))

    @cached_property
    def overlays(self) -> list[Floats]:
        """What each adds, by pool, state and reason. An expired one adds nothing."""
        history = self.fitted.history
        return overlaid(self.rules.overlays, history, self.pool, self.weighted)

    @cached_property
    def overlay(self) -> Floats:
        return sum(self.overlays, np.zeros(self.weighted.shares.shape))

    @cached_property
    def recoverable(self) -> float:
        """Under CECL, what is to come of earlier write-offs lowers the allowance."""
        if self.rules.standard != "cecl":
            return 0
        to_come = self.fitted.severity.recoveries.to_come
        return float(to_come @ self.fitted.growth.mean() ** -np.arange(len(to_come)))

    def at(self, since: int) -> Valuation:
        """What was owed at an earlier date, at today's rates."""
        then = History(self.fitted.inputs.moves, since, 0, with_cures=True)
        owed = stock.principal(then)[self.pool]
        performing, defaulted = np.split(owed, [then.late_stages + 1], axis=1)
        principal = np.hstack([self._widened(performing), defaulted])
        return replace(self.baseline, principal=principal)

    def _valued(self, rates: Rates) -> Valuation:
        fitted, is_riskier = self.fitted, self._is_riskier(rates)
        performing, defaulted = np.split(fitted.principal, [fitted.performing], axis=1)
        drawn, undrawn, eased, eased_undrawn = (
            self._widened(amounts[self.pool])
            for amounts in (
                performing,
                fitted.undrawn,
                fitted.exposure("forborne_amount"),
                fitted.exposure("forborne_undrawn_amount"),
            )
        )
        return Valuation(
            self.rules.standard,
            np.hstack([drawn, defaulted[self.pool]]),
            np.pad(undrawn * self.drawn_share, ((0, 0), (0, DEFAULT_STAGES))),
            reason_shares(drawn, eased, is_riskier),
            reason_shares(undrawn, eased_undrawn, is_riskier),
            rates,
        )

    def _is_riskier(self, rates: Rates) -> Mask:
        """By pool: whether its risk has risen significantly since it was granted."""
        if self.rules.standard == "cecl":
            return np.zeros(len(self.pool), bool)
        history = self.fitted.history
        is_new = history.pools.vintage[self.pool] >= history.now
        threshold = np.maximum(self.rules.sicr_multiple * self._at_granting, 1e-9)
        return np.asarray((rates.defaulting >= threshold) & ~is_new)

    @cached_property
    def _at_granting(self) -> Floats:
        return expected_at_granting(self.outlooks, self.pool)

    def _widened(self, amounts: Floats) -> Floats:
        return np.pad(amounts, ((0, 0), (0, self.late + 1 - amounts.shape[1])))
