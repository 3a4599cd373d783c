"""One series, after Hansen (1996, 2000): all but the controls switch."""

from dataclasses import replace
from math import floor
from typing import Any

import numpy as np

from vintagelab.models.errors import NotEnoughData
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.threshold.estimation.algebra import (
    NEGLIGIBLE,
    basis_of,
    diagonal,
    explained,
    influence_of,
    remaining,
)
from vintagelab.models.threshold.estimation.bootstrap import judged
from vintagelab.models.threshold.estimation.regression import Regression
from vintagelab.models.threshold.estimation.splits import Splits, threshold_at
from vintagelab.models.threshold.estimation.sums import RunningSums, paired, products
from vintagelab.models.threshold.inputs.grid import check_values
from vintagelab.models.threshold.inputs.sample import Sample

INTERCEPT = "intercept"


class SeriesSearch:
    def __init__(self, sample: Sample) -> None:
        self.sample, (self.name,) = sample, sample.terms.by
        self.names = [INTERCEPT, *sample.terms.regime]
        self.design = np.column_stack([np.ones(len(sample)), sample.x])
        self.values = sample.columns[self.name]
        self.least = len(self.names) + 2 + len(sample.terms.controls) // 2
        self._check_sample()
        self.controls = sample.matrix(sample.terms.controls)
        self.basis = basis_of(
            np.hstack([self.design, self.controls]),
            [*self.names, *sample.terms.controls],
        )
        self.switching = self.basis[:, : len(self.names)]
        self.residuals = self._unexplained(sample.y[:, None])
        if np.linalg.norm(self.residuals) <= NEGLIGIBLE * np.linalg.norm(sample.y):
            raise NotEnoughData(
                f"{sample.terms.y!r} is constant, or the regressors fit it exactly. "
                "Nothing is left for a threshold to explain."
            )

        self.points, bucket, ties = np.unique(
            self.values, return_inverse=True, return_counts=True
        )
        self.below = ties.cumsum()
        self._sums = RunningSums(self.switching, bucket, (len(ties),))
        self._raw = products(self.switching, bucket, len(ties))
        loadings = self._sums(self.basis)
        self._gram = self._raw - paired(loadings, loadings)
        self.rss = self._rss(self.residuals)[:, 0]
        self.rss[np.minimum(self.below, len(sample) - self.below) < self.least] = np.inf
        if not np.isfinite(self.rss).any():
            raise NotEnoughData(
                f"The threshold variable {self.name!r} has too few values: none leaves "
                f"{self.least} rows on each side, in which the regressors vary."
            )

    def fit(self, robust: bool) -> Regression:
        place = int(self.rss.argmin())
        variance = self.rss[place] / len(self.sample)
        threshold = threshold_at(self.name, self.points, self.rss, place, variance)
        fit = self.regress(Splits([threshold]))
        squares = fit.residuals**2
        if robust and squares.any():
            # A row tells the regimes apart by the squared jump between their fits.
            lower, upper = np.split(fit.slopes[len(self.controls.T) :], 2)
            jumps = (self.design @ (lower - upper)) ** 2
            inflation = np.average(squares, weights=jumps) / squares.mean()
            threshold = replace(threshold, ratio=threshold.ratio / inflation)
        return replace(fit, splits=Splits([threshold]))

    def regress(self, splits: Splits) -> Regression:
        """Least squares in which each regime has a variance of its own."""
        sample, regimes = self.sample, range(splits.regimes)
        y, regime = sample.y, splits.regime_of(sample.columns)
        switching = [self.design * (regime == number)[:, None] for number in regimes]
        design = np.hstack([self.controls, *switching])
        influence = influence_of(design)
        slopes = influence.T @ y
        residuals = y - design @ slopes
        freedom = np.bincount(regime) - len(design.T) / splits.regimes
        terms: list[tuple[str, int | None]] = [(n, None) for n in sample.terms.controls]
        terms += [(name, number) for number in regimes for name in self.names]
        return Regression(
            sample,
            splits,
            terms,
            slopes,
            influence,
            residuals,
            variance=(np.bincount(regime, residuals**2) / freedom)[regime],
            total=float(len(y) * y.var()),
        )

    def tests(self, trim: float, draws: int, seed: int) -> list[dict[str, Any]]:
        rows = len(self.sample)
        first, last = (floor(round(share * rows, 9)) for share in (trim, 1 - trim))
        tried = np.isfinite(self.rss) & (self.below >= first) & (self.below <= last)
        if not tried.any():
            raise NotEnoughData(
                f"trim = {trim:g} leaves no candidate in {self.name!r}: no value has "
                f"from {first} to {last} rows at or below it. Lower trim."
            )
        # The sample goes first, and the draws after it.
        normal = np.random.default_rng(seed).normal(size=(rows, draws))
        plain = self._unexplained(np.hstack([self.residuals, normal]))
        # Normal weights are Hansen's. With the lag they reject a little too often.
        weights, scheme = normal, "wild_normal"
        if self.sample.lag_term:
            weights, scheme = np.sign(normal), "wild_periods"
        wild = self._unexplained(np.hstack([self.residuals, self.residuals * weights]))
        ratio = np.sum(plain**2, axis=0) / self._rss(plain)[tried].min(axis=0)
        robust = [self._robust(wild, place) for place in np.flatnonzero(tried).tolist()]
        wald, multiplier = np.nan_to_num(robust).max(axis=0)
        found = {
            ("sup_f", "normal"): rows * (ratio - 1),
            ("sup_wald", scheme): wald,
            ("sup_lm", scheme): multiplier,
        }
        return [
            {"test": test, "variable": self.name, "null_thresholds": 0}
            | {"bootstrap": scheme if draws else None}
            | judged(values[0], values[1:])
            for (test, scheme), values in found.items()
        ]

    def _robust(self, residuals: Floats, place: int) -> list[Floats]:
        """Wald's statistic weighs by the split's residuals, and LM's by the null's."""
        is_lower = self.values <= self.points[place]
        added = np.linalg.qr(self._unexplained(self.switching * is_lower[:, None]))[0]
        scores = added.T @ residuals
        outer = added.T[:, None] * added.T
        grams = [outer @ each**2 for each in (residuals - added @ scores, residuals)]
        return [explained(gram, scores, diagonal(gram)) for gram in grams]

    def _rss(self, residuals: Floats) -> Floats:
        sizes = diagonal(self._raw)[..., None]
        gain = explained(self._gram[..., None], self._sums(residuals), sizes)
        return remaining(np.sum(residuals**2, axis=0), gain)

    def _unexplained(self, columns: Floats) -> Floats:
        return columns - self.basis @ (self.basis.T @ columns)

    def _check_sample(self) -> None:
        if len(self.sample) < 2 * self.least:
            raise NotEnoughData(
                f"{len(self.sample)} periods are too few: two regimes of "
                f"{len(self.names)} coefficients need {2 * self.least}. Load more."
            )
        check_values(self.name, self.values, 1)
        for name in self.sample.terms.regime:
            if not np.ptp(self.sample.columns[name]):
                raise NotEnoughData(
                    f"{name!r} is constant, so the intercept absorbs it. Leave it out."
                )
