"""The frames of a fit. Their descriptions become the warehouse's comments."""

from dataclasses import dataclass
from typing import Annotated

import polars as pl

from vintagelab.models.results import Table

_LEVEL = "year * 12 + month of its first day, or the integer itself without dates"
_NO_DATES = "NULL when periods are integers"
_PERIOD = {
    "period": (pl.Date, f"First day of the period. {_NO_DATES}."),
    "period_level": (pl.Int64, f"The period as a number: {_LEVEL}."),
}
_PAIR = {
    "shock": (pl.String, "The series that rises unexpectedly, by one deviation."),
    "response": (pl.String, "The series that responds."),
    "horizon": (pl.Int64, "Periods since the shock; 0 is the shock's own period."),
}
_CRITERION = "on the periods that all orders share; lower is better"

SERIES = Table(
    "One row for each series and period of the sample, prepared but not differenced.",
    {
        "series": (pl.String, "The series' name in the input."),
        **_PERIOD,
        "value": (pl.Float64, "Its mean over the period, after preparation."),
        "ordering": (pl.Int64, "Its place in the Cholesky order, from 1."),
        "is_component": (pl.Boolean, "True if it is left out of the macro equations."),
        "preparation": (pl.String, "What was done to it, in order. NULL for nothing."),
        "is_filled": (
            pl.Boolean,
            "True if a component had no value, as when nothing was lent, and a "
            "straight line between its neighbours gave one.",
        ),
    },
    key=("series", "period", "period_level"),
)

COEFFICIENTS = Table(
    "One row for each equation and regressor, on differences if the fit is.",
    {
        "equation": (pl.String, "The series explained."),
        "regressor": (pl.String, "The series whose past explains it, or intercept."),
        "lag": (pl.Int64, "How many periods back. NULL for the intercept."),
        "estimate": (pl.Float64, "By least squares; 0 where restricted."),
        "std_error": (
            pl.Float64,
            "On the equation's own degrees of freedom. NULL where restricted: for a "
            "component in a macro equation.",
        ),
    },
    key=("equation", "regressor", "lag"),
)

RESPONSES = Table(
    "One row for each shock, responding series and horizon. Responses are associations "
    "under the Cholesky order. Bands hold for one horizon at a time.",
    {
        **_PAIR,
        "estimate": (
            pl.Float64,
            "Response of the prepared series' change; of its level if the fit is not "
            "differenced.",
        ),
        "lower": (pl.Float64, "Lower end of the bootstrap band of estimate."),
        "upper": (pl.Float64, "Upper end of the bootstrap band of estimate."),
        "cumulative": (
            pl.Float64,
            "Sum of estimate from horizon 0: the level's response if the fit is "
            "differenced.",
        ),
        "cumulative_lower": (pl.Float64, "Lower end of the band of cumulative."),
        "cumulative_upper": (pl.Float64, "Upper end of the band of cumulative."),
    },
    key=("shock", "response", "horizon"),
)

VARIANCE = Table(
    "One row for each shock, responding series and horizon: the shock's share in the "
    "variance of a forecast horizon + 1 periods ahead. Shares sum to 1 over shocks.",
    {
        **_PAIR,
        "share": (pl.Float64, "For the series as fitted: its change, if differenced."),
        "cumulative_share": (
            pl.Float64,
            "For its running sum: its level, if differenced.",
        ),
    },
    key=("shock", "response", "horizon"),
)

HISTORY = Table(
    "One row for each fitted period, series and shock. Over shocks, contributions sum "
    "to the series' change since the last period before these rows; to its level if "
    "the fit is not differenced.",
    {
        **_PERIOD,
        "response": (pl.String, "The series explained."),
        "shock": (
            pl.String,
            "The series whose shocks contribute, or baseline for the intercept and the "
            "starting values. A component's baseline holds its conventional slope.",
        ),
        "contribution": (pl.Float64, "Of all such shocks so far, in response's unit."),
    },
    key=("period", "period_level", "response", "shock"),
)

TESTS = Table(
    "One row for each statistical test of the series or of the residuals.",
    {
        "test": (
            pl.String,
            "kpss, phillips_perron (Z-tau), shin, portmanteau, portmanteau_adjusted, "
            "jarque_bera, skewness, kurtosis or arch_lm.",
        ),
        "series": (pl.String, "The series or equation tested. NULL for all at once."),
        "form": (pl.String, "What of it is tested: level, difference or residual."),
        "trend": (
            pl.String,
            "Terms allowed for: n none, c constant, ct also a trend. NULL for "
            "residuals.",
        ),
        "lags": (pl.Int64, "Bartlett lags, or lags of residuals. NULL without any."),
        "leads": (pl.Int64, "Leads and lags of differences. NULL except for shin."),
        "statistic": (pl.Float64, "NULL when the sample does not allow the test."),
        "df": (pl.Int64, "Degrees of freedom. NULL unless the test is chi-squared."),
        "p_value": (pl.Float64, "NULL for kpss and shin, which have only a table."),
        "critical_10": (pl.Float64, "Critical value at 10%. NULL for residuals."),
        "critical_5": (pl.Float64, "Critical value at 5%. NULL for residuals."),
        "critical_1": (pl.Float64, "Critical value at 1%. NULL for residuals."),
        "rejected": (
            pl.Boolean,
            "Whether the null hypothesis is rejected at 5%. NULL if it was not judged.",
        ),
        "verdict": (
            pl.String,
            "That in words. A null hypothesis that stands has not been proved.",
        ),
    },
    key=("test", "series", "form", "trend"),
)

SELECTION = Table(
    "One row for each lag order tried.",
    {
        "lags": (pl.Int64, "How many past periods enter each equation."),
        "p_value": (
            pl.Float64,
            "Of the adjusted portmanteau test of its residuals; 0.05 or more passes.",
        ),
        "aic": (pl.Float64, f"Akaike's criterion, {_CRITERION}."),
        "hq": (pl.Float64, f"Hannan and Quinn's criterion, {_CRITERION}."),
        "bic": (pl.Float64, f"Schwarz's criterion, {_CRITERION}."),
        "fpe": (pl.Float64, f"Akaike's final prediction error, {_CRITERION}."),
        "chosen": (pl.Boolean, "True for the one order that the other frames show."),
    },
    key=("lags",),
)

INFO = Table(
    "One row for the fit: its sample, lag order, stability and warnings.",
    {
        "first_period": (pl.Date, f"First day of the earliest period. {_NO_DATES}."),
        "last_period": (pl.Date, f"First day of the latest period. {_NO_DATES}."),
        "first_period_level": (pl.Int64, f"The earliest period as a number: {_LEVEL}."),
        "last_period_level": (pl.Int64, f"The latest period as a number: {_LEVEL}."),
        "months_per_period": (pl.Int64, f"Such as 3 for quarters. {_NO_DATES}."),
        "periods": (pl.Int64, "Number of periods that all series share."),
        "observations": (pl.Int64, "periods, less lags, less 1 if differenced."),
        "differenced": (pl.Boolean, "Whether changes were fitted, and not levels."),
        "lags": (pl.Int64, "How many past periods enter each equation."),
        "lags_chosen_by": (
            pl.String,
            "given; portmanteau for the lowest order that passes; hq if none does.",
        ),
        "log_likelihood": (pl.Float64, "Gaussian, given the starting values."),
        "largest_root": (pl.Float64, "Largest modulus of the companion's eigenvalues."),
        "is_stable": (pl.Boolean, "largest_root < 1: shocks die out."),
        "horizon": (pl.Int64, "The last horizon of the responses."),
        "draws": (pl.Int64, "Number of bootstrap draws behind the bands."),
        "level": (pl.Float64, "Share of the draws inside a band."),
        "bands": (
            pl.String,
            "corrected if the bootstrap takes out the bias of least squares; plain if "
            "not. A corrected band need not be centred on the estimate.",
        ),
        "warnings": (
            pl.String,
            "What to know before using the fit, one warning a line. NULL when there "
            "is none.",
        ),
    },
)


@dataclass(frozen=True, eq=False, repr=False)
class FitFrames:
    series: Annotated[pl.DataFrame, SERIES]
    coefficients: Annotated[pl.DataFrame, COEFFICIENTS]
    responses: Annotated[pl.DataFrame, RESPONSES]
    variance: Annotated[pl.DataFrame, VARIANCE]
    history: Annotated[pl.DataFrame, HISTORY]
    tests: Annotated[pl.DataFrame, TESTS]
    selection: Annotated[pl.DataFrame, SELECTION]
    info: Annotated[pl.DataFrame, INFO]
