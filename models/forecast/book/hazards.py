"""The hazard of default: a curve by term and age, times period and vintage effects."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from vintagelab.models.apc.estimation.binomial import Binomial
from vintagelab.models.apc.estimation.design import Design
from vintagelab.models.apc.inputs.cells import Cells
from vintagelab.models.apc.inputs.timeline import Timeline
from vintagelab.models.forecast.book.ages import CREDIBLE_EVENTS, age_curve, kept_share
from vintagelab.models.forecast.book.history import History
from vintagelab.models.shared.arrays import Floats, Ints

# With no scenario, the period effect halves its distance from the mean in this time.
HALF_LIFE_MONTHS = 12
# With fewer defaults or levels, the hazard depends on term and age alone.
MIN_DEFAULTS, MIN_LEVELS = 30, 4
# Exposure is scaled to this rate, at which log odds are all but log rates.
_BASE_RATE = 0.005


@dataclass(frozen=True)
class Component:
    """A log effect for every period, or vintage, from the first to the latest date."""

    periods: Ints
    effect: Floats
    rough: Floats  # hardly smoothed, as smoothing would let it lead the economy
    weight: Floats  # expected defaults

    def at(self, periods: Ints) -> Floats:
        return np.asarray(np.interp(periods, self.periods, self.effect))

    @property
    def deviation(self) -> float:
        """The standard deviation about its own line."""
        rest = self.effect - line(self.periods, self.effect, self.weight, self.periods)
        return float(np.sqrt(np.average(rest**2, weights=self.weight)))


@dataclass(frozen=True)
class Hazard:
    curve: Floats  # the share of principal that defaults, by term and age
    kept: Floats  # the share that is not repaid
    period: Component
    vintage: Component
    has_effects: bool

    def outlook(self, periods: int, months: int) -> Floats:
        """The period effect to come, as it drifts back to its long-run mean of 0."""
        ahead = months * np.arange(1, periods + 1)
        return np.asarray(self.period.effect[-1] * 0.5 ** (ahead / HALF_LIFE_MONTHS))

    def run_off(
        self,
        principal: Floats,
        age: Ints,
        vintage_effect: Floats,
        path: Floats,
        cured: float = 0,
    ) -> tuple[Floats, Floats]:
        """Defaults by term, vintage and period ahead, and the principal left over.

        `age` is each vintage's today, below 0 for one yet to be granted. Principal is
        left over when it outlives the curve. The `cured` share of each default is at
        risk again.
        """
        defaults = np.zeros((*principal.shape, len(path)))
        last = self.curve.shape[1] - 1
        for step, period_effect in enumerate(path):
            ages = age + step + 1
            is_live, ages = (ages > 0) & (ages <= last), ages.clip(0, last)
            curve, kept = self.curve[:, ages], self.kept[:, ages]
            rate = np.minimum(curve * np.exp(vintage_effect + period_effect), 1)
            defaults[:, :, step] = principal * rate * is_live
            # What did not default at the curve's rate was repaid in the same shares.
            repaid = np.minimum((1 - kept) / np.maximum(1 - curve, 1e-9), 1)
            left = (1 - rate) * (1 - repaid) + rate * cured
            principal = principal * np.where(is_live, left, 1)
        return defaults, principal


def fit_hazard(history: History) -> Hazard:
    """Effects are fitted to counts: a large loan is no more evidence than a small."""
    loans, principal = map(history.opening, history.performing)
    defaults = history.total("loans", history.is_event)
    expected = (loans * age_curve(history, defaults, loans, 1)[:, None]).sum(axis=0)
    periods = history.ahead + history.now
    vintages = np.broadcast_to(history.vintages[:, None], periods.shape)

    used = expected > 1e-6
    period, vintage = periods[used], vintages[used]
    observed, expected = defaults.sum(axis=0)[used], expected[used]
    levels = min(len(np.unique(each)) for each in (period, vintage, period - vintage))
    has_effects = bool(observed.sum() >= MIN_DEFAULTS and levels >= MIN_LEVELS)
    if has_effects:
        both = _components(period, vintage, observed, expected, history.now)
    else:
        flat = Component(np.array([history.now]), np.zeros(1), np.zeros(1), np.ones(1))
        both = flat, flat

    exposure = principal * np.exp(both[0].at(periods) + both[1].at(vintages))
    amounts = history.total("default_amount", history.is_event)
    stays = (history.source >= 0) & ~history.is_default
    return Hazard(
        age_curve(history, amounts, exposure, history.default_size),
        kept_share(history, history.performing, stays),
        *both,
        has_effects,
    )


def line(x: Ints, y: Floats, weight: Floats, at: Ints) -> Floats:
    """The weighted least-squares line of `y` on `x`, read at other places."""
    centre = np.average(x, weights=weight)
    spread = weight @ (x - centre) ** 2
    slope = weight * (x - centre) @ y / spread if spread else 0
    return np.asarray(np.average(y, weights=weight) + slope * (at - centre))


def _components(
    period: Ints, vintage: Ints, observed: Floats, expected: Floats, now: int
) -> tuple[Component, Component]:
    exposure = np.maximum(expected / _BASE_RATE, 2 * observed)
    levels = {"age": period - vintage, "period": period, "vintage": vintage}
    table = pl.DataFrame(levels | {"value": observed / exposure, "weight": exposure})
    design = Design(Cells(table, Timeline(False, 1), "defaults", 0, 0, True, ()))
    fit = Binomial(design, "APC", "logit", penalty=None, dispersion=None)
    fitted = fit.fitted * exposure

    def component(factor: str, slope: float) -> Component:
        known = design.levels[factor]
        every = np.arange(known[0], now + 1)
        effect = fit.coefficients[design.columns[factor]] + slope * (known - now)
        effect = np.interp(every, known, effect)
        seen, due, weight = (
            np.bincount(levels[factor] - known[0], each, len(every))
            for each in (observed, fitted, expected)
        )
        effect -= np.log(np.average(np.exp(effect), weights=weight))
        missed = np.log((seen + CREDIBLE_EVENTS) / (due + CREDIBLE_EVENTS))
        return Component(every, effect, effect + missed, weight.astype(float))

    # The fit cannot place a straight trend. Move the period's to vintage and age.
    raw = component("period", 0)
    start, end = line(raw.periods, raw.effect, raw.weight, np.array([0, 1]))
    return component("period", start - end), component("vintage", end - start)
