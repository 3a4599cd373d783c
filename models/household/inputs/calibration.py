"""Each equation as given, or else fitted, or else from the United States."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isfinite
from numbers import Real

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError, NotEnoughData, check_choice
from vintagelab.models.household.inputs import equations
from vintagelab.models.household.inputs.cells import weighted_quantile
from vintagelab.models.household.inputs.columns import LENDER_CLASSES
from vintagelab.models.household.inputs.equations import RESIDUAL_SD, Equation, Terms
from vintagelab.models.household.inputs.survey import Survey
from vintagelab.models.household.settings import Settings
from vintagelab.models.household.tables import COEFFICIENTS
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.shared.regression import independent

MIN_ROWS = 100
MIN_OF_A_KIND = 30
"""Of each outcome in a probit, and of a level of education with its own spread."""
_SPREADS = (RESIDUAL_SD, *(f"{RESIDUAL_SD}_{level}" for level in range(1, 5)))


@dataclass
class Calibration:
    equations: dict[str, Equation] = field(default_factory=dict)
    """No consumption function is needed if every household states its spending."""
    fallbacks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def frame(self) -> pl.DataFrame:
        return COEFFICIENTS.frame(
            [
                {"equation": name, "term": term, "estimate": estimate}
                | {"std_error": one.std_errors.get(term), "origin": one.origin}
                | {"observations": one.observations}
                for name, one in self.equations.items()
                for term, estimate in one.estimates.items()
            ]
        )


def calibrate(
    survey: Survey, spending: pl.DataFrame, settings: Settings
) -> Calibration:
    found = Calibration(_given(settings))
    scale = settings.money_per_dollar or (
        survey.median_income / equations.US_MEDIAN_INCOME
    )
    from_us = f"one fitted to US households, at {scale:.4g} of this money to the dollar"

    is_needed = survey.households["consumption"].has_nulls()
    if is_needed and "consumption" not in found.equations:
        if spending.is_empty():
            found.equations["consumption"] = equations.us_consumption(scale)
            found.fallbacks.append(
                f"With no spending survey, the consumption function is {from_us}."
            )
        else:
            found.equations["consumption"] = _consumption(spending, settings)
            found.warnings += _about_units(spending, survey)

    for name in (name for name in LENDER_CLASSES if name not in found.equations):
        try:
            found.equations[name] = _probit(survey, f"{name}_debt", settings)
        except NotEnoughData as cause:
            try:
                found.equations[name] = _probit(survey, "debt", settings)
                used = "one fitted to all debtors"
            except NotEnoughData:
                found.equations[name], used = equations.us_score(scale), from_us
            found.fallbacks.append(f"The {name} lenders' score is {used}: {cause}")
    return found


def _given(settings: Settings) -> dict[str, Equation]:
    score = list(equations.score_terms("debt", 1, settings))
    known = {"consumption": [*equations.consumption_terms(1), *_SPREADS]}
    known |= dict.fromkeys(LENDER_CLASSES, score)
    given = {}
    for name, estimates in (settings.coefficients or {}).items():
        check_choice("equation", name, list(known))
        if not (isinstance(estimates, Mapping) and "intercept" in estimates):
            raise ModelError(f"The coefficients of {name} need an intercept.")
        for term, value in estimates.items():
            check_choice(f"{name} term", term, known[name])
            if not (isinstance(value, Real) and isfinite(value)):
                raise ModelError(f"{term} of {name} must be a number, not {value!r}.")
        given[name] = Equation(estimates, "given")
    return given


def _consumption(spending: pl.DataFrame, settings: Settings) -> Equation:
    from statsmodels.regression.linear_model import WLS

    rows = spending.filter(pl.min_horizontal("weight", "consumption", "income") > 0)
    rows = rows.drop_nulls(["consumption", "income"])
    # Incomes near zero are passing or misreported, and would flatten the slope.
    floor = settings.income_floor * _median_income(rows)
    rows = rows.filter(pl.col("income") >= floor).rename({"income": "permanent_income"})
    rows = rows.sort(rows.columns)
    if rows.height < MIN_ROWS:
        raise NotEnoughData(
            f"spending has {rows.height} rows with a weight, consumption and income, "
            f"and the fit needs {MIN_ROWS}. Load more, or leave spending out."
        )
    terms = equations.consumption_terms(floor)
    if rows["income_volatility"].has_nulls():
        del terms["income_volatility"]
    terms = _independent(rows, terms)
    weights = rows["weight"].to_numpy()
    logs = rows["consumption"].log().to_numpy()
    fit = WLS(logs, equations.design(rows, terms), weights).fit(cov_type="HC1")

    education = rows["education"].to_numpy()
    groups = [education > 0, *(education == level for level in range(1, 5))]
    spreads = {
        name: float(np.average(fit.resid[group] ** 2, weights=weights[group]) ** 0.5)
        for name, group in zip(_SPREADS, groups, strict=True)
        if group.sum() >= MIN_OF_A_KIND
    }
    estimates = _named(terms, fit.params) | spreads
    return Equation(estimates, "fitted", _named(terms, fit.bse), rows.height)


def _probit(survey: Survey, debt: str, settings: Settings) -> Equation:
    from statsmodels.discrete.discrete_model import Probit

    rows = survey.households.filter(pl.col(debt) > 0).drop_nulls("missed_payment")
    if not survey.households[debt].sum():
        raise NotEnoughData("nobody owes them, so it only sets the cap on rates.")
    missed = rows["missed_payment"].cast(pl.Float64).to_numpy()
    if rows.height < MIN_ROWS or min(missed.sum(), (1 - missed).sum()) < MIN_OF_A_KIND:
        raise NotEnoughData(
            f"{rows.height:,} of their debtors say whether they missed a payment, and "
            f"{missed.sum():,.0f} did. A fit needs {MIN_ROWS}, with {MIN_OF_A_KIND} of "
            "each answer."
        )
    terms = equations.score_terms(debt, survey.income_floor, settings)
    terms = _independent(rows, terms)
    # A failed fit is detected below, and reported among the fallbacks.
    with warnings.catch_warnings(action="ignore"):
        try:
            fit = Probit(missed, equations.design(rows, terms)).fit(disp=False)
            is_sound = fit.mle_retvals["converged"] and np.isfinite(fit.bse).all()
        except np.linalg.LinAlgError:
            is_sound = False
    if not is_sound:
        raise NotEnoughData("the probit on their own debtors does not converge.")
    origin = "pooled" if debt == "debt" else "fitted"
    errors = _named(terms, fit.bse)
    return Equation(_named(terms, fit.params), origin, errors, rows.height)


def _independent(rows: pl.DataFrame, terms: Terms) -> Terms:
    """Without the terms that earlier ones determine, such as a flag that none has."""
    columns = zip(terms, equations.design(rows, terms).T, strict=True)
    return {name: terms[name] for name in independent(columns)}


def _named(terms: Terms, values: Floats) -> dict[str, float]:
    return dict(zip(terms, values.tolist(), strict=True))


def _median_income(rows: pl.DataFrame) -> float:
    rows = rows.filter(pl.col("income") > 0)
    return weighted_quantile(rows["income"].to_numpy(), rows["weight"].to_numpy(), 0.5)


def _about_units(spending: pl.DataFrame, survey: Survey) -> list[str]:
    ratio = _median_income(spending) / survey.median_income
    if 1 / 2 < ratio < 2:
        return []
    return [
        f"The median income in spending is {ratio:.3g} times that of households. Both "
        "must be monthly, and in the same money."
    ]
