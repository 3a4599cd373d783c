"""One regression of credit access, or the reason why there is none."""

from collections.abc import Sequence
from typing import Any
from warnings import catch_warnings, simplefilter

import numpy as np
import polars as pl

from vintagelab.models.shared.arrays import Floats
from vintagelab.models.shared.regression import independent

Terms = list[dict[str, object]]


def regress(sample: pl.DataFrame, regressors: Sequence[str], is_probit: bool) -> Terms:
    """Fit the column `y`, with any `weight`, and cluster by any `segment`."""
    columns = {"intercept": np.ones(len(sample))}
    columns |= {name: sample[name].to_numpy() for name in regressors}
    y = sample["y"].to_numpy()
    if len(y) <= len(columns):
        return _no_fit("There are too few rows with every value.")
    if np.ptp(y) < 1e-12:
        return _no_fit("The outcome does not vary.")
    # Beta is tried last, so that it is the one dropped if it repeats the others.
    kept = independent(sorted(columns.items(), key=lambda item: item[0] == "beta"))
    columns = {name: column for name, column in columns.items() if name in kept}
    if "beta" not in columns:
        return _no_fit("The beta does not vary apart from the other regressors.")
    weights = sample["weight"].to_numpy() if "weight" in sample else np.ones(len(y))
    x, weights = np.column_stack(list(columns.values())), weights / weights.mean()
    if is_probit:
        # Rounding can lift a cohort's share above 1.
        fitted, r2 = _probit(y.clip(0, 1), x, weights)
    else:
        fitted, r2 = _least_squares(y, x, weights)
    if fitted is None:
        return _no_fit("The probit has no maximum: the regressors split the outcomes.")
    return [
        {"term": name, "estimate": b, "std_error": e, "segment_std_error": c, "r2": r2}
        for name, b, e, c in zip(
            columns, fitted.params, fitted.bse, _clustered(fitted, sample), strict=True
        )
    ]


def _no_fit(note: str) -> Terms:
    return [{"term": "beta", "note": note}]


def _least_squares(y: Floats, x: Floats, weights: Floats) -> tuple[Any, float]:
    from statsmodels.regression.linear_model import WLS

    fitted = WLS(y, x, weights).fit(cov_type="HC1")
    return fitted, fitted.rsquared


def _probit(y: Floats, x: Floats, weights: Floats) -> tuple[Any, float]:
    """By quasi-likelihood, so that `y` may be a share."""
    from scipy.special import xlogy
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import PerfectSeparationWarning

    def likelihood(p: Floats | float) -> float:
        return float(weights @ (xlogy(y, p) + xlogy(1 - y, 1 - p)))

    model = GLM(y, x, families.Binomial(families.links.Probit()), var_weights=weights)
    with catch_warnings():
        # Separation is detected below, and reported in the result.
        simplefilter("ignore", PerfectSeparationWarning)
        try:
            fitted = model.fit(cov_type="HC0", tol=1e-12)
        except np.linalg.LinAlgError:
            return None, np.nan
    r2 = 1 - likelihood(fitted.mu) / likelihood(float(weights @ y / len(y)))
    return fitted if fitted.converged and r2 < 1 - 1e-6 else None, r2


def _clustered(fitted: Any, sample: pl.DataFrame) -> list[float | None]:
    from statsmodels.stats.sandwich_covariance import cov_cluster

    # With no more segments than terms, they can be fitted exactly and show no error.
    if "segment" not in sample or sample["segment"].n_unique() <= len(fitted.params):
        return [None] * len(fitted.params)
    groups = sample["segment"].cast(pl.String).rank("dense").fill_null(0).cast(pl.Int64)
    return list(np.sqrt(np.diag(cov_cluster(fitted, groups.to_numpy()))))
