"""The frames of a fit. Their descriptions become the warehouse's comments."""

from dataclasses import dataclass, field
from typing import Annotated

import polars as pl

from vintagelab.models.results import Columns, Table

_LEVEL = "year * 12 + month, or the integer itself without dates"
PERIOD: Columns = {
    "period": (
        pl.Date,
        "The period's date. If periods are integers: those in Python, else NULL.",
    ),
    "period_level": (pl.Int64, f"The period as a number: {_LEVEL}."),
}
SPAN: Columns = {
    "first_period": (pl.Date, "The first period fitted. NULL without dates."),
    "last_period": (pl.Date, "The last period fitted. NULL without dates."),
    "first_period_level": (pl.Int64, f"The first period as a number: {_LEVEL}."),
    "last_period_level": (pl.Int64, f"The last period as a number: {_LEVEL}."),
    "observations": (pl.Int64, "Rows fitted."),
    "units": (pl.Int64, "Lenders, or other units, fitted; 1 for a series."),
}
UNIT: Columns = {"unit": (pl.String, "The lender, or other unit. NULL for a series.")}
REGIME: Columns = {"regime": (pl.Int64, "From 1, lowest first: see regime_rules.")}
CYCLICAL: Columns = {
    "is_cyclical": (
        pl.Boolean,
        "True in the regime whose slope on the cycle is steepest, whatever its sign. "
        "False throughout without a threshold.",
    )
}
_THRESHOLD: Columns = {
    "variable": (pl.String, "The threshold variable."),
    "position": (pl.Int64, "Which of its thresholds: from 1, lowest first."),
}
_CLUSTERED = "with no small-sample factor. NULL for a series, or a regime in one"

THRESHOLDS = Table(
    "One row for each threshold, in the units of its variable.",
    {
        **_THRESHOLD,
        "estimate": (pl.Float64, "The candidate with the least sum of squares."),
        "lower": (pl.Float64, "The least candidate not rejected at info.level."),
        "upper": (
            pl.Float64,
            "The greatest. The interval takes residuals as independent, and is too "
            "narrow when they share shocks.",
        ),
        "is_connected": (pl.Boolean, "False if one between is rejected or barred."),
    },
    key=("variable", "position"),
)

COEFFICIENTS = Table(
    "One row for each control, and for each switching term in each regime. Standard "
    "errors take the thresholds as known.",
    {
        "term": (pl.String, "The regressor, or intercept."),
        "regime": (pl.Int64, "From 1: see regime_rules. NULL for a control."),
        "estimate": (pl.Float64, "Change in the response for one unit of the term."),
        "std_error": (pl.Float64, "For independent residuals of equal variance."),
        "robust_std_error": (pl.Float64, "White's (HC0), for unequal variances."),
        "unit_std_error": (pl.Float64, f"Clustered by unit, {_CLUSTERED} unit."),
        "period_std_error": (
            pl.Float64,
            f"Clustered by period, {_CLUSTERED} period. Use it for a term that all "
            "units share, such as the gap.",
        ),
    },
    key=("term", "regime"),
)

LINEAR = Table(
    "One row for each term of the same model with no threshold, on the same rows.",
    {name: each for name, each in COEFFICIENTS.columns.items() if name != "regime"},
    key=("term",),
)

ROLES = ("response", "cycle", "threshold", "switching", "control", "other")
STATISTICS = Table(
    "One row for each column that the model reads, over the rows that have every term. "
    "Outlying periods are included.",
    {
        "variable": (pl.String, "The column."),
        "role": (
            pl.String,
            f"The first that fits of {', '.join(ROLES)}.",
        ),
        "is_by_period": (
            pl.Boolean,
            "True if all units share its value, so that each period counts once.",
        ),
        "observations": (pl.Int64, "The rows, or the periods, that have a value."),
        "mean": (pl.Float64, "Unweighted, in the column's own units."),
        "std_deviation": (pl.Float64, "With observations - 1 as the divisor."),
        "minimum": (pl.Float64, "The least value."),
        "p25": (pl.Float64, "The lower quartile, interpolated."),
        "median": (pl.Float64, "The middle value, interpolated."),
        "p75": (pl.Float64, "The upper quartile, interpolated."),
        "maximum": (pl.Float64, "The greatest value."),
    },
    key=("variable",),
)

TESTS = Table(
    "One row for each test. Wald tests take the thresholds as known, so they cannot "
    "show that one exists.",
    {
        "test": (
            pl.String,
            "sup_f, sup_wald or sup_lm, of one more threshold; four_regimes, against "
            "one threshold; or wald, of equal slopes.",
        ),
        "variable": (
            pl.String,
            "The threshold variable; for four_regimes, the null's. NULL for wald.",
        ),
        "null_thresholds": (pl.Int64, "Thresholds under the null. NULL for wald."),
        "contrast": (pl.String, "For wald, the regimes compared, such as 1 = 2."),
        "covariance": (pl.String, "For wald: plain, robust, unit or period."),
        "statistic": (pl.Float64, "Large values speak against the null."),
        "df": (pl.Int64, "For wald, the degrees of freedom of its chi-square."),
        "p_value": (
            pl.Float64,
            "(1 + draws at least as large) / (1 + draws), or for wald from the "
            "chi-square. NULL without draws.",
        ),
        "critical_10": (pl.Float64, "The critical value at 10%."),
        "critical_5": (pl.Float64, "The critical value at 5%."),
        "critical_1": (pl.Float64, "The critical value at 1%."),
        "rejected": (pl.Boolean, "Whether p_value is at most 1 - info.level."),
        "bootstrap": (
            pl.String,
            "units, wild_units or wild_periods; for a series, normal, wild_normal or "
            "wild_periods.",
        ),
        "block": (pl.Int64, "For a panel's wild_periods, the periods to a sign."),
        "draws": (pl.Int64, "Bootstrap draws. NULL for wald."),
    },
    key=("test", "variable", "null_thresholds", "contrast", "covariance"),
)

PROFILE = Table(
    "One row for each threshold and candidate value, with the other thresholds fixed.",
    {
        **_THRESHOLD,
        "candidate": (pl.Float64, "The value tried."),
        "rss": (pl.Float64, "The residual sum of squares with the threshold there."),
        "likelihood_ratio": (
            pl.Float64,
            "0 at the estimate. Negative only at an end of the grid that trim bars.",
        ),
        "critical_value": (pl.Float64, "Candidates below it are in the interval."),
    },
    key=("variable", "position", "candidate"),
)

REGIMES = Table(
    "One row for each unit and period fitted, or left out as an outlier.",
    {**UNIT, **PERIOD, **REGIME, **CYCLICAL},
    key=("unit", "period", "period_level"),
)

REGIME_RULES = Table(
    "One row for each regime.",
    {
        "regime": (pl.Int64, "From 1. With two variables, the second changes first."),
        "rule": (pl.String, "The rows that it holds, with thresholds to six digits."),
        "observations": (pl.Int64, "How many rows those are."),
        "share": (pl.Float64, "Their share of the rows fitted."),
        "slope": (pl.Float64, "Its slope on the cycle."),
        **CYCLICAL,
    },
    key=("regime",),
)

INFO = Table(
    "One row for the fit.",
    {
        "estimator": (pl.String, "series or panel."),
        "specification": (pl.String, "dynamic, the default, or published."),
        "response": (pl.String, "The column explained."),
        "cycle": (pl.String, "The first switching regressor."),
        "threshold_variables": (pl.String, "The columns split on, with commas."),
        **SPAN,
        "periods": (pl.Int64, "Distinct periods fitted."),
        "is_balanced": (pl.Boolean, "Whether every unit is in every one of them."),
        "outliers": (
            pl.String,
            "Periods left out of the fit because the cycle was an outlier, with "
            "commas. They still have regimes, and may be the first or last period. "
            "NULL for none.",
        ),
        "dropped_rows": (pl.Int64, "Rows left out for a missing value."),
        "missing_values": (pl.String, "How many each column lacks. NULL for none."),
        "thresholds": (pl.Int64, "Thresholds in the model; 0 if auto found none."),
        "regimes": (pl.Int64, "Regimes in the model."),
        "cyclical_regime": (pl.Int64, "The steepest. NULL without a threshold."),
        "is_supported": (
            pl.Boolean,
            "Whether the tests reject the simpler models. False without a threshold, "
            "and NULL with too few draws to reject.",
        ),
        "rss": (pl.Float64, "The residual sum of squares."),
        "r2": (
            pl.Float64,
            "1 - rss / the response's sum of squares about each unit's own mean.",
        ),
        "linear_slope": (pl.Float64, "The slope on the cycle with no threshold."),
        "linear_rss": (pl.Float64, "rss with no threshold."),
        "linear_r2": (pl.Float64, "r2 with no threshold. It is never the greater."),
        "persistence": (
            pl.Float64,
            "The slope on the lagged response; NULL unless that is a control. A "
            "lasting change in the cycle ends with 1 / (1 - this) times its slope.",
        ),
        "residual_autocorrelation": (
            pl.Float64,
            "Of a unit's residuals one period apart; for a series without its lag, the "
            "linear model's. NULL for an exact fit.",
        ),
        "convention": (pl.String, "within or hansen1999. NULL for a series."),
        "trim": (pl.Float64, "The least share of the rows in a regime, as asked."),
        "draws": (pl.Int64, "Bootstrap draws for each test."),
        "level": (pl.Float64, "Of the intervals. Tests reject at 1 - level."),
        "warnings": (pl.String, "What to know before use, one a line. NULL for none."),
    },
)

# What a fit means for lenders.

_MARKET = "of the weight of the units fitted in the period. NULL without a weight"
_CATEGORY: Columns = {"category": (pl.String, "Its latest category, if it has one.")}
_SCENARIO: Columns = {"scenario": (pl.String, "The path's name in the config.")}
_PARAMETER: Columns = {
    "term": (pl.String, "The threshold variable or the regressor."),
    "position": (pl.Int64, "Which threshold, or which regime. NULL for a control."),
}

SHARES = Table(
    "One row for each period and regime, even if the regime is empty then.",
    {
        **PERIOD,
        **REGIME,
        **CYCLICAL,
        "units": (pl.Int64, "Units in the regime."),
        "share": (pl.Float64, "Their share of the units fitted in the period."),
        "market_share": (pl.Float64, f"Their share {_MARKET}."),
    },
    key=("period", "period_level", "regime"),
)

PERIODS = Table(
    "One row for each period fitted, or left out as an outlier.",
    {
        **PERIOD,
        "units": (pl.Int64, "Units fitted in the period."),
        "cyclical_share": (pl.Float64, "The share of them in the cyclical regime."),
        "cyclical_market_share": (pl.Float64, f"Those units' share {_MARKET}."),
        "mean_slope": (pl.Float64, "The mean over units of the slope on the cycle."),
        "is_high_impact": (
            pl.Boolean,
            "Whether cyclical_share is at least twice the whole sample's, or at least "
            "halfway from that to 1.",
        ),
    },
    key=("period", "period_level"),
)

CURRENT = Table(
    "One row for each unit in the last period of a panel.",
    {
        **UNIT,
        **_CATEGORY,
        **PERIOD,
        **REGIME,
        **CYCLICAL,
        "value": (pl.Float64, "Its value of the first threshold variable."),
        "slope": (pl.Float64, "Its regime's slope on the cycle."),
        "periods_in_regime": (pl.Int64, "For how long, unbroken, it has been in it."),
        "market_share": (pl.Float64, f"Its share {_MARKET}."),
    },
    key=("unit",),
)

COMPARISON = Table(
    "One row for each scope, variable and statistic: cyclical units against the rest.",
    {
        "scope": (pl.String, "current for the last period, or sample for all rows."),
        "variable": (pl.String, "A column; or rows, or market_share."),
        "statistic": (
            pl.String,
            "mean or median; count, of rows; or total, of market_share, which for the "
            "sample is averaged over periods.",
        ),
        "cyclical": (pl.Float64, "Over rows in the cyclical regime that have a value."),
        "others": (pl.Float64, "Over the other rows that have a value."),
    },
    key=("scope", "variable", "statistic"),
)

SUBSAMPLES = Table(
    "One row for each sub-sample and each threshold or switching slope of its refit, "
    "or a single row if it could not be fitted.",
    {
        "sample_by": (pl.String, "window, dates or category."),
        "sample": (pl.String, "Its first and last period, or its category."),
        **SPAN,
        "parameter": (pl.String, "threshold or slope."),
        **_PARAMETER,
        "estimate": (pl.Float64, "From this sub-sample alone."),
        "lower": (pl.Float64, "Of its interval. A slope's is clustered by period."),
        "upper": (pl.Float64, "The upper end of that interval."),
        "p_value": (pl.Float64, "The largest among the tests of simpler models."),
        "message": (pl.String, "Why it could not be fitted. NULL if it was."),
    },
    key=("sample_by", "sample", "parameter", "term", "position"),
)

HOLDOUTS = Table(
    "One row for each estimate and measure of error, over refits that each hold out "
    "about a quarter of the units in every category.",
    {
        "parameter": (
            pl.String,
            "threshold or slope; or absolute_error or squared_error, the mean over "
            "held-out rows, as deviations from their own unit's mean.",
        ),
        **_PARAMETER,
        "term": (
            pl.String,
            "The threshold variable or the regressor. For an error, the model that "
            "made it: threshold, or linear for the same model with no threshold.",
        ),
        "mean": (pl.Float64, "The mean over refits."),
        "median": (pl.Float64, "The median over refits."),
        "lower": (pl.Float64, "The lower end of the central info.level of refits."),
        "upper": (pl.Float64, "The upper end."),
        "refits": (pl.Int64, "The refits that could be made."),
    },
    key=("parameter", "term", "position"),
)

STRESS = Table(
    "One row for each scenario, unit in the last period, and period ahead.",
    {
        **_SCENARIO,
        **UNIT,
        "horizon": (pl.Int64, "Periods after the last one fitted, from 1."),
        "cycle": (pl.Float64, "The path's value of info.cycle."),
        "regime": (pl.Int64, "Its regime then; with shocks, the most likely one."),
        "cyclical_probability": (
            pl.Float64,
            "The share of draws in which it is cyclical; 0 or 1 without shocks.",
        ),
        "default_rate": (pl.Float64, "The response along the path, and at least 0."),
        "baseline_rate": (pl.Float64, "The same along the baseline."),
    },
    key=("scenario", "unit", "horizon"),
)

_WORST: Columns = {
    "worst_extra_rate": (
        pl.Float64,
        "The most that the response summed to above its mean in the other periods, "
        "over as many periods in a row as the path has. NULL without such a run, or "
        "with a history under twice as long.",
    ),
    "worst_loss_share": (pl.Float64, "That times loss given default."),
    "is_below_worst": (pl.Boolean, "Whether buffer_share is below worst_loss_share."),
}

BUFFERS = Table(
    "One row for each scenario and unit in the last period. Amounts take the response "
    "to be a fraction, and are NULL without a weight.",
    {
        **_SCENARIO,
        **UNIT,
        **_CATEGORY,
        "exposure": (pl.Float64, "Its last weight, held constant along the path."),
        "extra_default_rate": (pl.Float64, "The sum of default_rate - baseline_rate."),
        "buffer_share": (pl.Float64, "That times loss given default, and at least 0."),
        "buffer": (pl.Float64, "buffer_share times exposure."),
        **_WORST,
    },
    key=("scenario", "unit"),
)

BACKTESTS = Table(
    "One row for each scenario: all the units' buffers beside the worst spell of their "
    "pooled default rate. Units count by their weight, or equally without one.",
    {
        **_SCENARIO,
        "horizon": (pl.Int64, "The periods in the path, and so in the spell."),
        "extra_default_rate": (pl.Float64, "The mean of buffers.extra_default_rate."),
        "buffer_share": (pl.Float64, "The mean of buffers.buffer_share."),
        **_WORST,
        "first_period": (pl.Date, "The spell's first period. NULL without dates."),
        "last_period": (pl.Date, "The spell's last period. NULL without dates."),
        "first_period_level": SPAN["first_period_level"],
        "last_period_level": SPAN["last_period_level"],
        "replayed_loss_share": (
            pl.Float64,
            "The buffer_share that the spell's own cycle would give today's units, "
            "against the cycle's mean in the other periods. If it is far below "
            "worst_loss_share, the model cannot produce such a spell.",
        ),
    },
    key=("scenario",),
)


@dataclass(frozen=True, eq=False, repr=False)
class FitFrames:
    thresholds: Annotated[pl.DataFrame, THRESHOLDS]
    coefficients: Annotated[pl.DataFrame, COEFFICIENTS]
    tests: Annotated[pl.DataFrame, TESTS]
    profile: Annotated[pl.DataFrame, PROFILE]
    regimes: Annotated[pl.DataFrame, REGIMES]
    regime_rules: Annotated[pl.DataFrame, REGIME_RULES]
    info: Annotated[pl.DataFrame, INFO]
    shares: Annotated[pl.DataFrame, SHARES]
    periods: Annotated[pl.DataFrame, PERIODS]
    current: Annotated[pl.DataFrame, CURRENT] = field(default_factory=CURRENT.frame)
    comparison: Annotated[pl.DataFrame, COMPARISON] = field(
        default_factory=COMPARISON.frame
    )
    subsamples: Annotated[pl.DataFrame, SUBSAMPLES] = field(
        default_factory=SUBSAMPLES.frame
    )
    holdouts: Annotated[pl.DataFrame, HOLDOUTS] = field(default_factory=HOLDOUTS.frame)
    stress: Annotated[pl.DataFrame, STRESS] = field(default_factory=STRESS.frame)
    buffers: Annotated[pl.DataFrame, BUFFERS] = field(default_factory=BUFFERS.frame)
    backtests: Annotated[pl.DataFrame, BACKTESTS] = field(
        default_factory=BACKTESTS.frame
    )
    linear: Annotated[pl.DataFrame, LINEAR] = field(default_factory=LINEAR.frame)
    statistics: Annotated[pl.DataFrame, STATISTICS] = field(
        default_factory=STATISTICS.frame
    )
