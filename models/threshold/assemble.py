"""From a regression and its tests to the frames that both estimators return."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from vintagelab.models.results import numbered
from vintagelab.models.threshold import tables
from vintagelab.models.threshold.analyses import description, takeaways
from vintagelab.models.threshold.cautions import (
    Tests,
    autocorrelation,
    is_supported,
    period_labels,
)
from vintagelab.models.threshold.estimation.regression import Regression, wald_tests
from vintagelab.models.threshold.estimation.splits import critical_ratio, regime_number
from vintagelab.models.threshold.inputs.arguments import rejects
from vintagelab.models.threshold.inputs.sample import Sample
from vintagelab.models.threshold.result import Fit

ERRORS = {
    "plain": "std_error",
    "robust": "robust_std_error",
    "unit": "unit_std_error",
    "period": "period_std_error",
}


def frames(
    whole: Sample,
    fit: Regression,
    linear: Regression,
    tests: Tests,
    deciding: Tests,
    level: float,
    facts: Mapping[str, Any],
    warnings: Sequence[str],
    weight: str | None = None,
) -> dict[str, pl.DataFrame]:
    """`whole` has the outlying periods too: they are not fitted, but have a regime."""
    sample, everyone = fit.sample, replace(fit, sample=whole)
    missing = ", ".join(f"{name}: {rows}" for name, rows in sample.missing.items())
    has_regimes = bool(fit.splits.thresholds)
    info = {
        **facts,
        **whole.span(),
        "observations": len(sample),
        "response": sample.terms.y,
        "cycle": sample.terms.cycle,
        "threshold_variables": ", ".join(sample.terms.by),
        "outliers": ", ".join(period_labels(whole, sample)) or None,
        "dropped_rows": sample.dropped,
        "missing_values": missing or None,
        "periods": sample.periods,
        "is_balanced": sample.is_balanced,
        "thresholds": len(fit.splits.thresholds),
        "regimes": fit.splits.regimes,
        "cyclical_regime": regime_number(fit.cyclical),
        "is_supported": has_regimes and is_supported(deciding, level),
        "rss": fit.rss,
        "r2": fit.r2,
        "linear_slope": linear.cycle_slopes[0],
        "linear_rss": linear.rss,
        "linear_r2": linear.r2,
        "persistence": fit.persistence,
        "residual_autocorrelation": autocorrelation(fit, linear)[0],
        "level": level,
        "warnings": "\n".join(warnings) or None,
    }
    rows = takeaways.classified(everyone, weight)
    return {
        **_thresholds(fit, level),
        "coefficients": _coefficients(fit),
        "linear": tables.LINEAR.frame(_coefficients(linear)),
        "statistics": description.statistics(whole),
        "tests": _tests([*tests, *wald_tests(fit)], level),
        "regimes": tables.REGIMES.frame(rows),
        "regime_rules": _rules(fit),
        "shares": takeaways.shares(rows, fit),
        "periods": takeaways.periods(rows),
        "info": tables.INFO.from_rows([info]),
    }


def result(found: Mapping[str, pl.DataFrame]) -> Fit:
    """Periods that were given as integers come back as integers."""
    if found["regimes"]["period"].count():
        return Fit(**found)
    return Fit(
        **{
            name: numbered(frame, *({"period"} & set(frame.columns)))
            for name, frame in found.items()
        }
    )


def _thresholds(fit: Regression, level: float) -> dict[str, pl.DataFrame]:
    rows, curves = [], [tables.PROFILE.frame()]
    for variable, thresholds in fit.splits.cuts.items():
        for position, each in enumerate(thresholds, 1):
            key = {"variable": variable, "position": position}
            lower, upper, is_connected = each.interval(level)
            ends = {"lower": lower, "upper": upper, "is_connected": is_connected}
            rows.append({**key, "estimate": each.estimate, **ends})
            curve = {
                "candidate": each.candidates,
                "rss": each.rss,
                "likelihood_ratio": each.ratio,
                "critical_value": critical_ratio(level),
            }
            curves.append(
                tables.PROFILE.frame(key | curve).filter(np.isfinite(each.rss))
            )
    return {
        "thresholds": tables.THRESHOLDS.from_rows(rows),
        "profile": pl.concat(curves),
    }


def _coefficients(fit: Regression) -> pl.DataFrame:
    errors = {ERRORS[k]: np.sqrt(np.diag(v)) for k, v in fit.covariances().items()}
    rows = [
        {"term": term, "regime": regime_number(regime), "estimate": fit.slopes[place]}
        | {column: values[place] for column, values in errors.items()}
        for place, (term, regime) in enumerate(fit.terms)
    ]
    return tables.COEFFICIENTS.from_rows(rows)


def _tests(tests: Tests, level: float) -> pl.DataFrame:
    frame = tables.TESTS.from_rows(tests)
    verdicts = [None if p is None else rejects(p, level) for p in frame["p_value"]]
    return frame.with_columns(rejected=pl.Series(verdicts, dtype=pl.Boolean))


def _rules(fit: Regression) -> pl.DataFrame:
    numbers = range(fit.splits.regimes)
    counts = np.bincount(fit.regime)
    return tables.REGIME_RULES.frame(
        {
            "regime": [number + 1 for number in numbers],
            "rule": fit.splits.rules(),
            "observations": counts,
            "share": counts / counts.sum(),
            "slope": fit.cycle_slopes,
            "is_cyclical": [number == fit.cyclical for number in numbers],
        }
    )
