"""Each lender's default rate along a path of the cycle, and the loss that it adds."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError
from vintagelab.models.shared.arguments import check_fraction
from vintagelab.models.shared.arrays import Floats, Ints
from vintagelab.models.threshold.estimation.regression import Regression, design_of
from vintagelab.models.threshold.estimation.within import demean
from vintagelab.models.threshold.inputs.sample import Sample
from vintagelab.models.threshold.tables import BUFFERS, STRESS

BASELINE = "baseline"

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
    rows = np.flatnonzero(sample.follows)
    # Loose enough for a lag that was rounded on its way through a file.
    tolerance = 1e-6 * np.abs(sample.y).max()

    def is_carried(values: Floats) -> bool:
        differences = np.abs(values[rows] - sample.y[rows - 1])
        is_lag = len(rows) > 0 and np.mean(differences <= tolerance) >= 0.99
        return bool(is_lag or np.array_equal(values, sample.y))

    return [name for name in sample.terms.names if is_carried(sample.columns[name])]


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
    if weight == "total_assets":
        yield "The buffers take all of total_assets to be loans, so they are too high."
    if np.abs(sample.y).max() > 1:
        yield f"{terms.y!r} goes above 1, but the buffers take it to be a fraction."


class Projection:
    """The units in the last period, with all but the cycle and the lag held still."""

    def __init__(self, fit: Regression, shocks: int, seed: int) -> None:
        self.fit, self.shocks, self.seed = fit, shocks, seed
        sample = fit.sample
        self.rows = np.flatnonzero(sample.period == sample.period.max())
        unexplained = sample.y - design_of(sample, fit.splits) @ fit.slopes
        self.residuals = demean(sample, unexplained[:, None])[:, 0]
        self.effects = (unexplained - self.residuals)[self.rows]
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
        history = np.bincount(sample.unit)[sample.unit[self.rows]]
        rate, rates, chances = state[sample.terms.y], [], []
        for value in path:
            state |= dict.fromkeys(self.carried, rate)
            state[sample.terms.cycle] = np.broadcast_to(value, shape)
            regime = fit.splits.regime_of(state)
            rate = self._expected(state, regime)
            if self.shocks:
                rate += self.residuals[self.rows - rng.integers(history, size=shape)]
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
    stress, buffers = [], []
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
        totals = keys.with_columns(
            scenario=pl.lit(scenario),
            exposure=exposure,
            extra_default_rate=extra,
            buffer_share=share,
            buffer=share * exposure,
        )
        buffers.append(BUFFERS.frame(totals).fill_nan(None))
    return {"stress": pl.concat(stress), "buffers": pl.concat(buffers)}
