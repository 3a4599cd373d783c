"""Each lender's default rate along a path of the cycle, and the loss that it adds."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError
from vintagelab.models.shared.arguments import check_fraction
from vintagelab.models.shared.arrays import Floats, Ints, Mask
from vintagelab.models.threshold.analyses.backtest import own_rates, pooled, worst_spell
from vintagelab.models.threshold.estimation.regression import Regression, design_of
from vintagelab.models.threshold.inputs.sample import Sample
from vintagelab.models.threshold.tables import BACKTESTS, BUFFERS, STRESS

BASELINE = "baseline"
# The margin keeps rounding from flagging a path that repeats the worst spell exactly.
_IS_BELOW = (pl.col("buffer_share") + 1e-12 < pl.col("worst_loss_share")).alias(
    "is_below_worst"
)

Paths = Mapping[str, Sequence[float]]


def check_paths(paths: Paths, loss_given_default: float) -> None:
    check_fraction("loss_given_default", loss_given_default)
    if not isinstance(paths, Mapping):
        raise ModelError("stress must name each path: {recession = [-1, -3, -4]}.")
    if list(paths) == [BASELINE]:
        raise ModelError(
            f"stress has only a {BASELINE}. Add a path to compare with it."
        )
    for name, path in paths.items():
        if not (np.ndim(path) == 1 and len(path) and np.isfinite(path).all()):
            raise ModelError(f"The path {name!r} must be a list of finite numbers.")
        if BASELINE in paths and len(path) > np.size(paths[BASELINE]):
            raise ModelError(f"The path {name!r} outlasts the {BASELINE}. Extend that.")


def _carried_forward(sample: Sample) -> list[str]:
    """The terms that a projection feeds from the response: its lag, or itself."""
    return [
        name
        for name in sample.terms.names
        if name in sample.lags or np.array_equal(sample.columns[name], sample.y)
    ]


def cautions(fit: Regression, paths: Paths, weight: str | None) -> Iterator[str]:
    sample, terms = fit.sample, fit.sample.terms
    moving = [terms.cycle, *_carried_forward(sample)]
    for name in fit.splits.cuts:
        if name not in moving:
            yield (
                f"The stress holds {name!r} at its last value, since it is neither the "
                "cycle nor the lagged response. No unit crosses its threshold."
            )
    seen = sample.columns[terms.cycle]
    for name, path in paths.items():
        if min(path) < seen.min() or max(path) > seen.max():
            yield (
                f"The path {name!r} leaves the range of {terms.cycle!r} in the sample, "
                f"{seen.min():.3g} to {seen.max():.3g}. Its rates are extrapolated."
            )
    if (fit.persistence or 0) >= 1:
        yield (
            f"The slope on the lagged response is {fit.persistence:.3g}, so a shock "
            "never fades along a path. Do not rely on the buffers."
        )
    if weight == "total_assets":
        yield "The buffers take all of total_assets to be loans, so they are too high."
    if np.abs(sample.y).max() > 1:
        yield f"{terms.y!r} goes above 1, but the buffers take it to be a fraction."


class Projection:
    """The units in the last period, with all but the cycle and the lag held still."""

    def __init__(
        self, fit: Regression, is_fitted: Mask, shocks: int, seed: int
    ) -> None:
        self.fit, self.shocks, self.seed = fit, shocks, seed
        sample = fit.sample
        self.rows = np.flatnonzero(sample.period == sample.period.max())
        unexplained = sample.y - design_of(sample, fit.splits) @ fit.slopes
        # A unit that is only in an outlying period has no other row to go by.
        is_used = is_fitted | (np.bincount(sample.unit, is_fitted) == 0)[sample.unit]
        unit, unexplained = sample.unit[is_used], unexplained[is_used]
        sizes, own = np.bincount(unit), sample.unit[self.rows]
        effects = np.bincount(unit, unexplained) / sizes
        self.effects, self.residuals = effects[own], unexplained - effects[unit]
        self.history, self.latest = sizes[own], sizes.cumsum()[own] - 1
        self.carried = _carried_forward(sample)

    def along(self, path: Sequence[float] | Floats) -> tuple[Floats, Floats]:
        """Mean rates by horizon and unit, and each regime's probability by the same."""
        fit, sample = self.fit, self.fit.sample
        shape = (max(self.shocks, 1), len(self.rows))
        state = {
            name: np.broadcast_to(sample.columns[name][self.rows], shape)
            for name in sample.terms.names
        }
        # Every path meets the same shocks, so that they differ by the cycle alone.
        rng = np.random.default_rng(self.seed)
        rate, rates, chances = state[sample.terms.y], [], []
        for value in path:
            state |= dict.fromkeys(self.carried, rate)
            state[sample.terms.cycle] = np.broadcast_to(value, shape)
            regime = fit.splits.regime_of(state)
            rate = self._expected(state, regime)
            if self.shocks:
                back = rng.integers(self.history, size=shape)
                rate += self.residuals[self.latest - back]
            rate = rate.clip(min=0)
            rates.append(rate.mean(axis=0))
            chances.append(np.eye(fit.splits.regimes)[regime].mean(axis=0))
        return np.array(rates), np.array(chances)

    def _expected(self, state: Mapping[str, Floats], regime: Ints) -> Floats:
        rate = self.effects + np.zeros(regime.shape)
        for (name, number), slope in zip(self.fit.terms, self.fit.slopes, strict=True):
            rate += slope * state[name] * (number is None or regime == number)
        return rate


def stressed(
    projection: Projection, paths: Paths, weight: str | None, loss_given_default: float
) -> dict[str, pl.DataFrame]:
    fit, rows = projection.fit, projection.rows
    sample, keys = fit.sample, fit.sample.keys[rows]
    longest = max(map(len, paths.values()))
    unchanged = np.tile(sample.columns[sample.terms.cycle][rows], (longest, 1))
    baseline, _ = projection.along(paths.get(BASELINE, unchanged))
    exposure = sample.columns[weight][rows] if weight else np.full(len(rows), np.nan)
    histories = own_rates(sample)[sample.unit[rows]]
    stress, buffers, backtests = [], [], []
    for scenario, path in paths.items():
        if scenario == BASELINE:
            continue
        rates, chances = projection.along(path)
        usual = baseline[: len(path)]
        cyclical = chances @ [n == fit.cyclical for n in range(fit.splits.regimes)]
        steps = {
            "scenario": scenario,
            "unit": keys["unit"][np.repeat(np.arange(len(rows)), len(path))],
            "horizon": np.tile(np.arange(len(path)) + 1, len(rows)),
            "cycle": np.tile(path, len(rows)),
            "regime": chances.argmax(axis=2).T.ravel() + 1,
            "cyclical_probability": cyclical.T.ravel(),
            "default_rate": rates.T.ravel(),
            "baseline_rate": usual.T.ravel(),
        }
        stress.append(STRESS.frame(steps))
        extra = (rates - usual).sum(axis=0)
        share = extra.clip(min=0) * loss_given_default
        spells = [worst_spell(history, len(path)) for history in histories]
        worst = np.array([spell.excess if spell else np.nan for spell in spells])
        totals = keys.with_columns(
            scenario=pl.lit(scenario),
            exposure=exposure,
            extra_default_rate=extra,
            buffer_share=share,
            buffer=share * exposure,
            worst_extra_rate=worst,
            worst_loss_share=worst * loss_given_default,
        ).fill_nan(None)
        buffers.append(BUFFERS.frame(totals.with_columns(_IS_BELOW)))
        row = _backtest(projection, len(path), extra, weight, loss_given_default)
        backtests.append({"scenario": scenario, **row})
    return {
        "stress": pl.concat(stress),
        "buffers": pl.concat(buffers),
        "backtests": BACKTESTS.from_rows(backtests).with_columns(_IS_BELOW),
    }


def _backtest(
    projection: Projection,
    horizon: int,
    extra: Floats,
    weight: str | None,
    loss_given_default: float,
) -> dict[str, Any]:
    """All the units' buffers together, beside the worst spell that they all saw."""
    sample, rows = projection.fit.sample, projection.rows
    equal = np.ones(len(sample))
    weights = np.nan_to_num(sample.columns[weight]) if weight else equal
    if not weights[rows].any():
        weights = equal
    today = weights[rows] / weights[rows].sum()
    row = {
        "horizon": horizon,
        "extra_default_rate": today @ extra,
        "buffer_share": today @ extra.clip(min=0) * loss_given_default,
    }
    spell = worst_spell(pooled(sample, sample.terms.y, weights), horizon)
    if spell is None:
        return row
    cycle = pooled(sample, sample.terms.cycle, equal)
    usual = np.full(horizon, np.nanmean(np.delete(cycle, spell.periods)))
    replayed = projection.along(cycle[spell.periods])[0] - projection.along(usual)[0]
    span = sample.take(np.isin(sample.period, np.r_[spell.periods])).span()
    return (
        row
        | span
        | {
            "worst_extra_rate": spell.excess,
            "worst_loss_share": spell.excess * loss_given_default,
            "replayed_loss_share": today
            @ replayed.sum(axis=0).clip(min=0)
            * loss_given_default,
        }
    )
