"""The frames of a simulation. Their descriptions become the warehouse's comments."""

from dataclasses import dataclass, field
from typing import Annotated

import polars as pl

from vintagelab.models.results import Columns, Table

MODEL, LINE, LAST_VALUE = "model", "straight line", "last known value"
NO_JOB_LOSSES, NO_DEBT_HISTORY = "model without job losses", "model without past debt"
DEBT_ALONE = "past debt alone"
PREDICTORS = (MODEL, NO_JOB_LOSSES, NO_DEBT_HISTORY, DEBT_ALONE, LINE, LAST_VALUE)
DEBTOR_TYPES = ("banks only", "banks and retailers", "retailers only", "no debt")
QUARTILES = (0.25, 0.5, 0.75)
FEWEST_FOR_QUARTILES = 5

_GROUP: Columns = {
    "level": (pl.String, "system (all bank loans), portfolio or segment."),
    "portfolio": (pl.String, "system, the portfolio's label or the segment's."),
}
_SEGMENT: Columns = {
    "income_quintile": (pl.Int64, "Of the segment, from 1, the poorest fifth."),
    "age_band": (pl.String, "Of the segment, by the head: up to 35, 36-54 or 55+."),
}
_FLAT = "NULL if either series is flat"
_BETAS: Columns = {
    "npl_level_beta": (pl.Float64, f"Slope of npl on the system's. {_FLAT}."),
    "npl_return_beta": (pl.Float64, f"The same, of quarterly changes. {_FLAT}."),
    "enpl_level_beta": (pl.Float64, f"Slope of enpl on the system's. {_FLAT}."),
    "enpl_return_beta": (pl.Float64, f"The same, of quarterly changes. {_FLAT}."),
}
_MEANS: Columns = {
    "mean_npl": (pl.Float64, "The mean of npl over the periods."),
    "mean_enpl": (pl.Float64, "The mean of enpl over the periods."),
}
_OBSERVED = "over the same quarters, summed or averaged. NULL if one is missing"

SERIES = Table(
    "One row for each period and the system, each portfolio and each segment, without "
    "stress. The levels overlap, so choose one before adding rows up.",
    {
        **_GROUP,
        "period": (pl.Date, "First day of the horizon's last quarter."),
        "npl": (pl.Float64, "Share of opening debt whose holder defaults in time."),
        "npl_std_error": (
            pl.Float64,
            "How far another seed would move npl. It leaves out the survey's own "
            "sampling error, and is NULL in the continuous design.",
        ),
        "enpl": (pl.Float64, "Debt at default over opening debt; it may exceed npl."),
        "expected_loss": (pl.Float64, "enpl times the loss given default."),
        "debt_share": (pl.Float64, "Its share of all opening consumer debt."),
        "system_npl": (pl.Float64, "npl of all bank loans. NULL if there are none."),
        "system_enpl": (pl.Float64, "enpl of all bank loans. NULL if there are none."),
        "observed_npl": (pl.Float64, f"The observed npl {_OBSERVED}."),
        "observed_enpl": (pl.Float64, f"The observed enpl {_OBSERVED}."),
    },
    key=("level", "portfolio", "period"),
)

RISK = Table(
    "One row for each scenario and the system, each portfolio and each segment.",
    {
        "scenario": (pl.String, "baseline, or the stress: term, rate or ceiling."),
        **_GROUP,
        **_SEGMENT,
        "debtors": (pl.Int64, "Surveyed households with debt in it. Few mean noise."),
        "debt_share": (pl.Float64, "Its mean share of all opening consumer debt."),
        **_MEANS,
        **_BETAS,
    },
    key=("scenario", "level", "portfolio"),
)

HOUSEHOLDS = Table(
    "One row for each surveyed household. Its risk is that of its segment's debtors, "
    "or its own: see household_risk in the info table.",
    {
        "household_id": (pl.String, "As in the survey."),
        "wave": (pl.String, "The survey's wave. NULL if it names none."),
        "weight": (pl.Float64, "The survey weight."),
        "age": (pl.Int64, "The head's age in years."),
        "education": (pl.Int64, "1 no diploma, 2 school, 3 technical, 4 degree."),
        "segment": (pl.String, "Its income quintile and age band."),
        "permanent_income": (pl.Float64, "A month, allowing for spells out of work."),
        "debt": (pl.Float64, "Surveyed consumer debt; 0 for none."),
        "is_constrained": (pl.Boolean, "Refused credit, or put off from applying."),
        **_MEANS,
        **_BETAS,
    },
    key=("household_id", "wave"),
)

COEFFICIENTS = Table(
    "One row for each term of the consumption function and of each lender's probit.",
    {
        "equation": (pl.String, "consumption, bank or retail."),
        "term": (pl.String, "The regressor, or a residual standard deviation."),
        "estimate": (pl.Float64, "In the survey's money, by the month."),
        "std_error": (pl.Float64, "HC1 for consumption. NULL if it was not fitted."),
        "observations": (pl.Int64, "Rows in the fit. NULL if it was not fitted."),
        "origin": (pl.String, "fitted, pooled (on all debtors), given or fallback."),
    },
    key=("equation", "term"),
)

VALIDATION = Table(
    "One row for each observed series: simulated = alpha + theta * observed.",
    {
        "portfolio": (pl.String, "system, or the portfolio's label."),
        "measure": (pl.String, "npl or enpl."),
        "periods": (pl.Int64, "Periods that have both values."),
        "alpha": (pl.Float64, f"The intercept; ideally 0. {_FLAT}."),
        "theta": (pl.Float64, f"The slope; ideally 1. {_FLAT}."),
        "std_error": (pl.Float64, "Of theta, HC1. Too small, as horizons overlap."),
        "hac_std_error": (pl.Float64, "Of theta, Newey-West with horizon - 1 lags."),
        "correlation": (pl.Float64, f"Of the two series. {_FLAT}."),
        "mean_gap": (pl.Float64, "The mean of simulated less observed."),
        "simulated_sd": (pl.Float64, "The simulated series' standard deviation."),
        "observed_sd": (pl.Float64, "The observed series' standard deviation."),
    },
    key=("portfolio", "measure"),
)

BASELINES = Table(
    "One row for each observed series and predictor of it: the model, and simpler "
    "ones. Out of sample, each is fitted only to results that ended a horizon earlier.",
    {
        "portfolio": (pl.String, "system, or the portfolio's label."),
        "measure": (pl.String, "npl or enpl."),
        "predictor": (pl.String, f"One of: {', '.join(PREDICTORS)}."),
        "correlation": (pl.Float64, f"With the observed series, in sample. {_FLAT}."),
        "tested_periods": (pl.Int64, "Predicted out of sample: the later half."),
        "rmse": (pl.Float64, "Root mean squared miss in those. NULL for none."),
        "p_value": (
            pl.Float64,
            "Two-sided, that it misses as much as the model. NULL for the model, and "
            "if fewer than three horizons are tested or the two predict alike.",
        ),
        "verdict": (
            pl.String,
            "At p under 0.1, model is better or model is worse; else cannot tell. "
            "NULL for the model.",
        ),
    },
    key=("portfolio", "measure", "predictor"),
)

_LENDER: Columns = {
    "level": (pl.String, "system (all bank loans) or portfolio."),
    "portfolio": (pl.String, "system, or the portfolio's label."),
}
_QUARTILE: Columns = {
    "quantile": (pl.Float64, "0.25, 0.5 or 0.75, by weight, of each measure apart."),
    "households": (
        pl.Int64,
        f"Surveyed in the group. Under {FEWEST_FOR_QUARTILES}, its measures are NULL.",
    ),
}
_INCOME: Columns = {"income": (pl.Float64, "From all sources, a month, as surveyed.")}

JOB_RISK = Table(
    "One row for each type of debtor and quartile, of surveyed households with a "
    "worker. Risks are those of survey_period, and workers count by permanent income.",
    {
        "debtor_type": (pl.String, f"Whom it owes: {', '.join(DEBTOR_TYPES)}."),
        **_QUARTILE,
        "unemployment_rate": (pl.Float64, "Among workers of the same type."),
        "job_loss": (pl.Float64, "The chance of losing a job in a quarter."),
        "job_finding": (pl.Float64, "The chance of finding one in a quarter."),
        "income_volatility": (pl.Float64, "The s.d. of a year's shocks to log pay."),
        "replacement_ratio": (pl.Float64, "The share of pay kept out of work."),
        "earnings": (pl.Float64, "Of all its workers when in work, a month."),
        **_INCOME,
    },
    key=("debtor_type", "quantile"),
)

CUSTOMERS = Table(
    "One row for each quartile and the system or a portfolio, of the surveyed "
    "households that owe it. In a ratio, income is at least the income floor.",
    {
        **_LENDER,
        **_QUARTILE,
        **_INCOME,
        "debt_to_income": (
            pl.Float64,
            "Consumer debt with all lenders, over a year's permanent income.",
        ),
        "debt_service_to_income": (
            pl.Float64,
            "All instalments, the mortgage's among them, over income.",
        ),
    },
    key=("level", "portfolio", "quantile"),
)

QUINTILES = Table(
    "One row for each income quintile and the system or a portfolio, as surveyed.",
    {
        **_LENDER,
        "income_quintile": (pl.Int64, "Of all households, from 1, the poorest fifth."),
        "households": (pl.Int64, "Surveyed in the quintile who owe this lender."),
        "customer_share": (pl.Float64, "Their share of its customers, by weight."),
        "balance_share": (pl.Float64, "Their share of its balances, by weight."),
    },
    key=("level", "portfolio", "income_quintile"),
)

INFO = Table(
    "One row for each simulation.",
    {
        "design": (pl.String, "window or continuous."),
        "households": (pl.Int64, "Households in the survey."),
        "debtors": (pl.Int64, "Those with consumer debt."),
        "draws": (pl.Int64, "Households drawn from them, by weight."),
        "horizon": (pl.Int64, "Quarters for which each is followed."),
        "periods": (pl.Int64, "Results in each series."),
        "first_period": (pl.Date, "The first result's period."),
        "last_period": (pl.Date, "The last result's period."),
        "household_risk": (pl.String, "segment or own: whose risk a household has."),
        "observed_as": (pl.String, "sum or mean: how observed quarters are joined."),
        "deficit_share": (pl.Float64, "Households that start out overspending."),
        "capped_share": (pl.Float64, "Households whose drawn spending was capped."),
        "fallbacks": (pl.String, "What was assumed for want of data, one to a line."),
        "warnings": (pl.String, "Reasons for doubt, one to a line. NULL for none."),
    },
)


@dataclass(frozen=True, eq=False, repr=False)
class SimulationFrames:
    series: Annotated[pl.DataFrame, SERIES]
    risk: Annotated[pl.DataFrame, RISK]
    households: Annotated[pl.DataFrame, HOUSEHOLDS]
    coefficients: Annotated[pl.DataFrame, COEFFICIENTS]
    validation: Annotated[pl.DataFrame, VALIDATION]
    info: Annotated[pl.DataFrame, INFO]
    baselines: Annotated[pl.DataFrame, BASELINES] = field(
        default_factory=BASELINES.frame
    )
    job_risk: Annotated[pl.DataFrame, JOB_RISK] = field(default_factory=JOB_RISK.frame)
    customers: Annotated[pl.DataFrame, CUSTOMERS] = field(
        default_factory=CUSTOMERS.frame
    )
    quintiles: Annotated[pl.DataFrame, QUINTILES] = field(
        default_factory=QUINTILES.frame
    )
