"""Least squares at given thresholds, with its standard errors and Wald tests."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from vintagelab.models.shared.arrays import Floats, Ints
from vintagelab.models.threshold.estimation.algebra import (
    NEGLIGIBLE,
    explained,
    influence_of,
)
from vintagelab.models.threshold.estimation.splits import Splits
from vintagelab.models.threshold.estimation.within import Within
from vintagelab.models.threshold.inputs.sample import Sample


@dataclass(frozen=True)
class Regression:
    sample: Sample
    splits: Splits
    terms: list[tuple[str, int | None]]  # each slope's name and regime
    slopes: Floats
    influence: Floats
    residuals: Floats
    variance: Floats | float  # of a residual; by row if the regimes differ
    total: float  # the response's sum of squares, about each unit's mean

    @property
    def rss(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def r2(self) -> float:
        return 1 - self.rss / self.total

    @property
    def is_exact(self) -> bool:
        """Whether the residuals are only rounding, in which no pattern counts."""
        return self.rss <= NEGLIGIBLE * self.total

    @property
    def persistence(self) -> float | None:
        """The slope on the lagged response, if that is a control."""
        slopes = dict(zip(self.terms, self.slopes.tolist(), strict=True))
        return slopes.get((self.sample.lag_term or "", None))

    @property
    def regime(self) -> Ints:
        return self.splits.regime_of(self.sample.columns)

    @property
    def cycle_slopes(self) -> Floats:
        cycle = self.sample.terms.cycle
        return self.slopes[[name == cycle for name, _ in self.terms]]

    @property
    def cyclical(self) -> int | None:
        """The regime that has the largest slope on the cycle, whatever its sign."""
        if self.splits.regimes == 1:
            return None
        return int(np.argmax(np.abs(self.cycle_slopes)))

    def covariances(self) -> dict[str, Floats]:
        """By kind. NaN for a regime inside one cluster, where the formula gives 0."""
        scores = self.influence * self.residuals[:, None]
        found = {
            "plain": (self.influence.T * self.variance) @ self.influence,
            "robust": scores.T @ scores,
        }
        if self.sample.units == 1:
            return found
        regime = self.regime
        clusters = {"unit": self.sample.unit, "period": self.sample.period}
        for kind, cluster in clusters.items():
            sums = np.array([np.bincount(cluster, column) for column in scores.T])
            for place, (_, number) in enumerate(self.terms):
                if number is not None and not np.ptp(cluster[regime == number]):
                    sums[place] = np.nan
            found[kind] = sums @ sums.T
        return found


def design_of(sample: Sample, splits: Splits) -> Floats:
    """The controls, and then the switching regressors of each regime in turn."""
    regime = splits.regime_of(sample.columns)[:, None]
    switching = [sample.x * (regime == number) for number in range(splits.regimes)]
    return np.hstack([sample.matrix(sample.terms.controls), *switching])


def regress(within: Within, splits: Splits) -> Regression:
    sample, y = within.sample, within.y[:, 0]
    design = within(design_of(sample, splits))
    influence = influence_of(design)
    slopes = influence.T @ y
    residuals = y - design @ slopes
    terms: list[tuple[str, int | None]] = [(n, None) for n in sample.terms.controls]
    terms += [(n, r) for r in range(splits.regimes) for n in sample.terms.regime]
    return Regression(
        sample,
        splits,
        terms,
        slopes,
        influence,
        residuals,
        variance=residuals @ residuals / (within.freedom - len(terms)),
        total=float(y @ y),
    )


def wald_tests(fit: Regression) -> Iterator[dict[str, Any]]:
    """Equal slopes in all regimes, and in each pair. An intercept may differ."""
    from scipy.special import chdtrc, chdtri

    regimes = tuple(range(fit.splits.regimes))
    groups = dict.fromkeys([regimes, *combinations(regimes, 2)])
    names, covariances = fit.sample.terms.regime, fit.covariances()
    for base, *others in (group for group in groups if len(group) > 1):
        left = [fit.terms.index((name, base)) for _ in others for name in names]
        right = [fit.terms.index((name, other)) for other in others for name in names]
        for kind, covariance in covariances.items():
            across = covariance[left] - covariance[right]
            gram = across[:, left] - across[:, right]
            differences = fit.slopes[left] - fit.slopes[right]
            statistic = float(explained(gram, differences, np.diag(gram)))
            yield {
                "test": "wald",
                "contrast": " = ".join(str(each + 1) for each in (base, *others)),
                "covariance": kind,
                "statistic": statistic,
                "df": len(left),
                "p_value": chdtrc(len(left), statistic),
                **{f"critical_{n}": chdtri(len(left), n / 100) for n in (10, 5, 1)},
            }
