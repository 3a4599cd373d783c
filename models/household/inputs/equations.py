"""The consumption function and the lenders' probits: their terms, and stand-ins."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import log

import polars as pl

from vintagelab.models.household.settings import Settings
from vintagelab.models.shared.arrays import Floats

Terms = dict[str, pl.Expr]

RESIDUAL_SD = "residual_sd"
"""For everybody; with `_1` to `_4` after it, for one level of education."""
MOVING_TERMS = ("log_income", "debt_ratio", "service_ratio", "unemployment_risk")
"""The terms of a probit that change as a household is followed."""

US_MEDIAN_INCOME = 70_259 / 12
# Fits to the Consumer Expenditure Survey and the Survey of Consumer Finances, in
# dollars of 2022 a month.
US_CONSUMPTION = {
    **{"intercept": 3.924, "log_permanent_income": 0.467, "log_size": 0.254},
    **{"education_2": 0.118, "education_3": 0.200, "education_4": 0.341},
    **{"age_35_54": 0.068, "age_55_up": 0.080, RESIDUAL_SD: 0.491},
}
US_SCORE = {
    **{"intercept": 1.352, "log_income": -0.270, "household_size": 0.053},
    **{"education_2": -0.069, "education_3": -0.077, "education_4": -0.380},
    **{"age_35_54": 0.027, "age_55_up": -0.418, "is_female": 0.215},
    **{"is_couple": 0.071, "debt_ratio": 0.171, "service_ratio": 0.221},
}

_DEMOGRAPHICS: Terms = {
    **{f"education_{level}": pl.col("education") == level for level in (2, 3, 4)},
    "age_35_54": pl.col("age").is_between(35, 55, closed="left"),
    "age_55_up": pl.col("age") >= 55,
}


@dataclass(frozen=True)
class Equation:
    """A term with no estimate counts for nothing."""

    estimates: Mapping[str, float]
    origin: str
    std_errors: Mapping[str, float] = field(default_factory=dict)
    observations: int | None = None

    def index(self, rows: pl.DataFrame, terms: Terms) -> Floats:
        weights = [self.estimates.get(name, 0.0) for name in terms]
        return design(rows, terms) @ weights


def design(rows: pl.DataFrame, terms: Terms) -> Floats:
    return rows.with_columns(**terms).select(list(terms)).cast(pl.Float64).to_numpy()


def consumption_terms(income_floor: float) -> Terms:
    return {
        "intercept": pl.lit(1.0),
        "log_permanent_income": pl.col("permanent_income").clip(income_floor).log(),
        "log_size": pl.col("household_size").log(),
        **_DEMOGRAPHICS,
        "income_volatility": pl.col("income_volatility"),
    }


def score_terms(debt: str, income_floor: float, settings: Settings) -> Terms:
    """`debt` names the column of what is owed to the lender."""
    income = pl.col("income").clip(income_floor)
    debt_ratio = pl.col(debt) / (12 * pl.col("permanent_income").clip(income_floor))
    traits = ("household_size", "is_female", "is_couple", "is_capital_region")
    return {
        "intercept": pl.lit(1.0),
        "log_income": income.log(),
        "debt_ratio": debt_ratio.clip(0, settings.max_debt_ratio),
        "service_ratio": (pl.col("debt_service") / income).clip(
            0, settings.max_service_ratio
        ),
        **_DEMOGRAPHICS,
        **{name: pl.col(name) for name in traits},
        "unemployment_risk": pl.col("unemployment_risk"),
    }


def us_consumption(money_per_dollar: float) -> Equation:
    shift = (1 - US_CONSUMPTION["log_permanent_income"]) * log(money_per_dollar)
    intercept = US_CONSUMPTION["intercept"] + shift
    return Equation(US_CONSUMPTION | {"intercept": intercept}, "fallback")


def us_score(money_per_dollar: float) -> Equation:
    intercept = US_SCORE["intercept"] - US_SCORE["log_income"] * log(money_per_dollar)
    return Equation(US_SCORE | {"intercept": intercept}, "fallback")
