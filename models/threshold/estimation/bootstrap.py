"""Draws under the null. Regressors are fixed, and only the residuals change."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from vintagelab.models.errors import ModelError
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.threshold.estimation.regression import Regression
from vintagelab.models.threshold.estimation.within import Within, demean
from vintagelab.models.threshold.inputs.sample import Sample

Scheme: TypeAlias = Literal["auto", "units", "wild_units", "wild_periods"]

# Draws are made in batches of about this many numbers, which stay in the cache.
BATCH = 200_000
# Fewer blocks than this have too few patterns of signs to give a small p-value.
LEAST_BLOCKS = 8


@dataclass(frozen=True)
class Bootstrap:
    within: Within
    scheme: Scheme
    block: int | None  # periods that share a sign

    def statistics(
        self,
        statistic: Callable[[Floats], Floats],
        residuals: Floats,
        draws: int,
        rng: np.random.Generator,
        width: int,
    ) -> Floats:
        """The statistic of each draw. `width`, its numbers a draw, sizes a batch."""
        fitted = self.within.y - residuals[:, None]
        batch = max(BATCH // max(width, len(residuals)), 8)
        found = np.empty(draws)
        for part in np.split(found, range(batch, draws, batch)):
            responses = self.noise(residuals, len(part), rng)
            responses += fitted
            part[:] = statistic(responses)
        return found

    def noise(self, residuals: Floats, draws: int, rng: np.random.Generator) -> Floats:
        """By row and draw, transformed as the response is."""
        sample = self.within.sample
        if self.scheme == "units":
            chosen = rng.integers(sample.units, size=(sample.units, draws))
            drawn = residuals.reshape(sample.units, -1).T.take(chosen, axis=1)
            return drawn.swapaxes(0, 1).reshape(len(sample), draws)
        if self.block is None:
            signs = rng.choice([-1.0, 1.0], (sample.units, draws))[sample.unit]
        else:
            # Blocks start at random, so that no two periods are always split up.
            period = sample.period - sample.period.min()
            shifts = rng.integers(self.block, size=draws)
            blocks = (np.arange(period.max() + 1)[:, None] + shifts) // self.block
            signs = rng.choice([-1.0, 1.0], (blocks.max() + 1, draws))
            signs = np.take_along_axis(signs, blocks, axis=0)[period]
        return self.within(residuals[:, None] * signs)


def schemes_for(fit: Regression, by: Sequence[str], asked: Scheme) -> list[Scheme]:
    """The schemes to run. Of two, the one that gives the larger p-value stands."""
    sample = fit.sample
    if asked == "units" and not sample.is_balanced:
        raise ModelError(
            'bootstrap "units" needs every unit in every period. Use "wild_units".'
        )
    if asked != "auto":
        return [asked]
    # Resampling units cannot break a pattern that all of them share.
    if any(sample.is_common(name) for name in by):
        return ["wild_periods"]
    # With the lag in the model, periods are near independent unless slopes differ.
    # Always taking the more cautious of two would reject too seldom.
    if sample.lag_term and sample.periods >= LEAST_BLOCKS:
        by_unit = sample.units >= LEAST_BLOCKS and has_own_slopes(fit)
        return ["wild_units", "wild_periods"] if by_unit else ["wild_periods"]
    if sample.is_balanced:
        return ["units"]
    # Signs by unit lose the common shocks, which a lagged default rate carries, and so
    # reject too often. Signs by period lose each unit's own persistence.
    if sample.periods >= 2 * LEAST_BLOCKS:
        return ["wild_units", "wild_periods"]
    return ["wild_units"]


def has_own_slopes(fit: Regression) -> bool:
    """Whether units differ in their slopes on the cycle by more than regimes explain.

    If they do not, a unit's scores are unrelated, and the square of their sum is on
    average the sum of their squares.
    """
    sample = fit.sample
    scores = demean(sample, sample.x[:, :1])[:, 0] * fit.residuals
    squares = np.bincount(sample.unit, scores**2)
    excess = np.sum(np.bincount(sample.unit, scores) ** 2 - squares)
    spread = np.sqrt(2) * np.linalg.norm(squares)
    return bool(not fit.is_exact and excess > 3 * spread)


def block_length(sample: Sample, residuals: Floats) -> int:
    """Andrews' (1991) Bartlett bandwidth, for an AR(1) in the common shock."""
    shocks = sample.period_means(residuals)
    if not shocks.any():
        return 1
    rho = np.clip(shocks[1:] @ shocks[:-1] / (shocks @ shocks), 0, 0.97)
    length = 1.1447 * ((2 * rho / (1 - rho**2)) ** 2 * sample.periods) ** (1 / 3)
    return max(min(round(float(length)), sample.periods // LEAST_BLOCKS), 1)


def judged(statistic: float, draws: Floats) -> dict[str, Any]:
    """A test's row. The sample counts as a draw, so a p-value is never 0."""
    row: dict[str, Any] = {"statistic": statistic, "draws": len(draws)}
    if len(draws):
        # A draw that flips no sign equals the sample, so rounding must not lose it.
        as_large = np.sum(draws >= statistic - 1e-9 * abs(statistic))
        row["p_value"] = (1 + int(as_large)) / (1 + len(draws))
        row |= {f"critical_{n}": np.quantile(draws, 1 - n / 100) for n in (10, 5, 1)}
    return row
