"""Do households whose defaults move with the system's get less credit?"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any
from warnings import catch_warnings, simplefilter

import numpy as np
import polars as pl

from vintagelab.models.beta.result import ACCESS, CreditAccess
from vintagelab.models.errors import ModelError, NotEnoughData, check_choice
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.shared.regression import independent
from vintagelab.models.shared.threads import one_thread

_BETAS = {
    f"{measure}_{form}": (f"{measure}_{form}_beta", f"mean_{measure}")
    for measure in ("npl", "enpl")
    for form in ("level", "return")
}
_RISK = sorted({column for pair in _BETAS.values() for column in pair})
_NUMBERS = ["age", "education", "permanent_income", "debt", *_RISK]
_AGE, _DEBT, _WEIGHT = pl.col("age"), pl.col("debt"), pl.col("weight")
_INCOME = pl.col("permanent_income")
_OUTCOMES = {
    "log_debt": pl.when(_DEBT > 0).then(_DEBT.log()),
    "has_debt": _DEBT > 0,
    "is_constrained": pl.col("is_constrained"),
}
_CONTROLS = {
    "log_income": pl.when(_INCOME > 0).then(_INCOME.log()),
    "age_25_34": _AGE.is_between(25, 35, "left"),
    "age_35_44": _AGE.is_between(35, 45, "left"),
    "age_45_54": _AGE.is_between(45, 55, "left"),
    "age_55_up": _AGE >= 55,
    "technical": pl.col("education") == 3,
    "college": pl.col("education") == 4,
}
Terms = list[dict[str, object]]


def credit_access(households: Frame, *, simulation: str | None = None) -> CreditAccess:
    """Regress debt, holding debt and being constrained on each of four betas.

    `households` is the frame of that name from `household.simulate`. Where a `model`
    column tells several simulations apart, `simulation` picks one. Each regression
    leaves out the rows that lack one of its values.
    """
    rows = _read(households, simulation)
    with one_thread():
        terms = [
            {"outcome": outcome, "beta": beta, "has_controls": has_controls, **term}
            for outcome, beta, has_controls in product(_OUTCOMES, _BETAS, (False, True))
            for term in _terms(rows, outcome, beta, has_controls)
        ]
    return CreditAccess(pl.DataFrame(terms, ACCESS.frame().schema))


def _read(households: Frame, simulation: str | None) -> pl.DataFrame:
    absent = {"weight": 1.0, "is_constrained": None, "wave": None, "segment": None}
    absent |= {"model": None}
    rows = to_polars(households, _NUMBERS, list(absent))
    rows = rows.with_columns(
        pl.lit(value).alias(name) for name, value in absent.items() if name not in rows
    )
    models = rows["model"].unique().sort().to_list()
    if simulation is not None:
        check_choice("simulation", simulation, models)
        rows = rows.filter(model=simulation)
    elif len(models) > 1:
        raise ModelError(f"There are simulations {models}. Pick one with `simulation`.")
    if rows.is_empty():
        raise NotEnoughData(
            "Not enough data: there are no households. Fit household.simulate first."
        )
    numbers = [*_NUMBERS, "weight", "is_constrained"]
    for name in numbers:
        if rows[name].dtype == pl.String:
            raise ModelError(f"{name!r} must hold numbers, not text.")
    rows = rows.with_columns(pl.col(numbers).cast(pl.Float64).fill_nan(None))
    rules = {f"{name} must be finite": pl.col(name).is_finite() for name in numbers}
    rules |= {
        "weight must be given, and not negative": (_WEIGHT >= 0).fill_null(False),
        "debt must not be negative": _DEBT >= 0,
        "is_constrained must be 0 or 1": pl.col("is_constrained").is_in([0.0, 1.0]),
    }
    for rule, holds in rules.items():
        if broken := rows.filter(~holds).height:
            raise ModelError(f"{rule}, but {broken:,} of the rows break that.")
    # A fixed order makes the sums, and so the results, the same on every run.
    return rows.filter(_WEIGHT > 0).sort(numbers)


def _terms(
    rows: pl.DataFrame, outcome: str, beta: str, has_controls: bool
) -> Iterator[dict[str, object]]:
    slope, mean = _BETAS[beta]
    columns = {"y": _OUTCOMES[outcome], "beta": pl.col(slope)}
    columns |= {"mean_risk": pl.col(mean)} | (_CONTROLS if has_controls else {})
    households = rows.select(
        *("weight", "age", "wave", "segment"),
        **{name: column.cast(pl.Float64) for name, column in columns.items()},
    ).drop_nulls(list(columns))
    cohorts = (
        households.drop_nulls("age")
        .group_by(_AGE.floor(), "wave", maintain_order=True)
        .agg((pl.col(list(columns)) * _WEIGHT).sum() / _WEIGHT.sum(), _WEIGHT.sum())
    )
    samples = {
        "households": households.select(*columns, "segment"),
        "cohorts": cohorts.select(*columns),
        "weighted_cohorts": cohorts.select(*columns, "weight"),
    }
    for name, sample in samples.items():
        for term in _regress(
            sample, list(columns)[1:], is_probit=outcome != "log_debt"
        ):
            yield {"sample": name, "observations": sample.height, **term}


def _regress(sample: pl.DataFrame, regressors: Sequence[str], is_probit: bool) -> Terms:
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
