"""What to know before using a fit. It is stored, since nobody reads a job's console."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from vintagelab.models.shared.periods import label, period_of
from vintagelab.models.shared.regression import z_value
from vintagelab.models.threshold.estimation.bootstrap import (
    LEAST_BLOCKS,
    has_own_slopes,
)
from vintagelab.models.threshold.estimation.regression import Regression
from vintagelab.models.threshold.inputs.arguments import can_reject, rejects
from vintagelab.models.threshold.inputs.sample import Sample
from vintagelab.models.threshold.inputs.specification import outliers

Tests = Sequence[Mapping[str, Any]]

# Errors clustered on fewer periods than this are far too small.
AMPLE_PERIODS = 10
# Residuals persist if their autocorrelation is above this, and beyond chance.
SLIGHT_AUTOCORRELATION = 0.1


def is_supported(deciding: Tests, level: float) -> bool | None:
    """Whether every test that the regimes rest on rejects. None if one cannot."""
    if not all(can_reject(test["draws"], level) for test in deciding):
        return None
    return all(rejects(test["p_value"], level) for test in deciding)


def about_fit(fit: Regression, deciding: Tests, level: float) -> Iterator[str]:
    sample, terms = fit.sample, fit.sample.terms
    for name in terms.by:
        if abs(np.corrcoef(sample.columns[name], sample.y)[0, 1]) > 1 - 1e-9:
            yield (
                f"Splitting on {name!r} splits on the response, which finds a "
                "threshold even in pure noise. Split on its lag."
            )
    if deciding and (draws := deciding[0]["draws"]) and not can_reject(draws, level):
        yield (
            f"With {draws} draws no test can reject at {1 - level:.3g}. Use "
            f"{1 / (1 - level):.0f} or more."
        )
    if not fit.splits.thresholds:
        yield "No threshold was found, so one slope is fitted to all rows."
    elif is_supported(deciding, level) is False:
        worst = max(test["p_value"] for test in deciding)
        yield (
            f"The data do not show {fit.splits.regimes} regimes: a simpler model is "
            f"not rejected (p = {worst:.3f}). Do not rely on who is in which."
        )
    if (slopes := fit.cycle_slopes).min() < 0 < slopes.max():
        yield (
            f"The slopes on {terms.cycle!r} differ in sign, from {slopes.min():.3g} to "
            f"{slopes.max():.3g}. The regime called cyclical is the steepest either "
            "way: check that it is the one that suffers in a downturn."
        )
    for each in fit.splits.thresholds:
        if each.ratio.min() < -1e-6:
            yield (
                f"Trimming holds a threshold in {each.variable!r} at "
                f"{each.estimate:.6g}: {each.candidates[each.ratio.argmin()]:.6g} fits "
                "better, but leaves too few rows beyond it."
            )
    if sample.dropped > len(sample) / 4:
        yield (
            f"{sample.dropped:,} of {sample.dropped + len(sample):,} rows were dropped "
            "for missing values."
        )


def autocorrelation(fit: Regression, linear: Regression) -> tuple[float | None, bool]:
    """That of residuals a period apart, and whether it is enough to mislead a test."""
    sample = fit.sample
    # A series' intercept switches, which hides persistence that the model leaves out.
    model = linear if sample.units == 1 and not sample.lag_term else fit
    rows = np.flatnonzero(sample.follows)
    if not len(rows) or model.is_exact:
        return None, False
    now, before = model.residuals[rows], model.residuals[rows - 1]
    if not (scale := np.linalg.norm(now) * np.linalg.norm(before)):
        return None, False
    value = float(now @ before / scale)
    # Lenders share shocks, so each period counts as one observation.
    sums = np.bincount(sample.period[rows], now * before)
    is_sure = bool(sums.sum() > z_value(0.9) * np.linalg.norm(sums))
    return value, is_sure and value > SLIGHT_AUTOCORRELATION


def about_specification(
    whole: Sample, fit: Regression, linear: Regression
) -> Iterator[str]:
    sample, terms = fit.sample, fit.sample.terms
    value, persists = autocorrelation(fit, linear)
    if persists:
        advice = (
            "One lag does not absorb it, so doubt a p-value near the level."
            if sample.lag_term
            else f"The tests can mistake that for a threshold. Make the lag of "
            f"{terms.y!r} a control."
        )
        yield f"The residuals persist, with an autocorrelation of {value:.2f}. {advice}"
    if left_out := period_labels(whole, sample):
        yield (
            f"The fit leaves out {' and '.join(left_out)}, when {terms.cycle!r} was so "
            "far from every other period that it alone would set the slope."
        )
    elif kept := period_labels(whole, whole.take(~outliers(whole))):
        yield (
            f"In {' and '.join(kept)}, {terms.cycle!r} was so far from every other "
            "period that it may set the slope alone. The default specification leaves "
            "it out."
        )


def period_labels(whole: Sample, part: Sample) -> list[str]:
    """The periods that `part` lacks."""
    rows = whole.keys.filter(~np.isin(whole.period, part.period))
    periods = rows["period", "period_level"].unique().sort("period_level")
    return [label(period_of(row)) for row in periods.iter_rows(named=True)]


def about_series(fit: Regression, trim: float) -> Iterator[str]:
    if (fewest := np.bincount(fit.regime).min()) < int(trim * len(fit.sample)):
        yield (
            f"One regime has only {fewest} periods. That is fewer than the tests leave "
            "on each side, so they do not cover this split."
        )


def about_panel(fit: Regression, tests: Tests) -> Iterator[str]:
    sample, regime = fit.sample, fit.regime
    for number in range(fit.splits.regimes):
        periods = len(np.unique(sample.period[regime == number]))
        if periods < AMPLE_PERIODS:
            yield (
                f"Regime {number + 1} occurs in only {periods} of the periods, so its "
                "errors clustered by period are too small."
            )
    if set(fit.splits.cuts) & set(sample.lags) and has_own_slopes(fit):
        yield (
            f"Units differ in their slopes on {sample.terms.cycle!r} by more than the "
            "regimes explain. The steepest have the highest rates in a slump, which "
            "the test can take for a threshold."
        )
    longest = max(test.get("block") or 0 for test in tests)
    if sample.periods < LEAST_BLOCKS * longest:
        yield (
            f"{sample.periods} periods in blocks of {longest} are too few for a "
            "bootstrap by period, which can then seldom reject."
        )
    common = [name for name in sample.terms.by if sample.is_common(name)]
    if any(
        test.get("bootstrap") in ("units", "wild_units")
        and (test["variable"] in common or (common and test["test"] == "four_regimes"))
        for test in tests
    ):
        yield (
            f"{common[0]!r} is common to the units, so a bootstrap by unit gives "
            'misleading p-values. Use bootstrap = "auto".'
        )
