"""The frames of a fit. Their descriptions become the warehouse's comments."""

from dataclasses import dataclass
from typing import Annotated

import polars as pl

from vintagelab.models.results import Table

_LEVEL = "year * 12 + month of its first day, or the integer itself without dates"
_NO_DATES = "NULL when periods are integers"


def _by_factor(name: str, meaning: str) -> dict[str, tuple[type[pl.DataType], str]]:
    factors = ("age", "period", "vintage")
    return {f"{each}_{name}": (pl.Float64, meaning.format(each)) for each in factors}


EFFECTS = Table(
    "One row for the intercept and for each level of each factor in the chosen spec. "
    "How a straight line is shared among age, period and vintage is a convention: "
    "detrended does not depend on it.",
    {
        "factor": (pl.String, "One of intercept, age, period and vintage."),
        "level": (
            pl.Int64,
            f"The age; for a period or vintage, {_LEVEL}. NULL for the intercept.",
        ),
        "date": (
            pl.Date,
            "First day of the period or vintage. NULL for the intercept, for ages "
            "and when periods are integers.",
        ),
        "estimate": (
            pl.Float64,
            "What the level adds to the value, in the value's unit; for a hazard, on "
            "the scale of its link. Each factor's estimates sum to 0.",
        ),
        "std_error": (
            pl.Float64,
            "Standard error of estimate, given the spec, the trend convention and the "
            "persistence. For a penalised method it includes what shrinking may "
            "have cost.",
        ),
        "lower": (
            pl.Float64,
            "Lower end of the 95% interval: estimate - t * std_error, with Student's "
            "t on cells_used - rank, or the normal for a hazard.",
        ),
        "upper": (
            pl.Float64,
            "Upper end of the 95% interval: estimate + t * std_error.",
        ),
        "detrended": (
            pl.Float64,
            "estimate minus the unweighted least-squares line through its factor's "
            "estimates against level. NULL for the intercept.",
        ),
        "detrended_std_error": (
            pl.Float64,
            "Standard error of detrended. NULL for the intercept.",
        ),
        "cells": (pl.Int64, "Number of fitted cells that the estimate rests on."),
    },
    key=("factor", "level", "date"),
)

SELECTION = Table(
    "One row for each of the seven specs that can be fitted, all to the same cells.",
    {
        "spec": (pl.String, "The factors fitted: A age, P period, C vintage (cohort)."),
        "adj_r2": (
            pl.Float64,
            "Adjusted centred R-squared: 1 - (1 - r2) * (n - 1) / (n - df), for n "
            "cells.",
        ),
        "bic": (
            pl.Float64,
            "n * ln(RSS / n) + df * ln(n), for n cells; lower is better. A perfect "
            "fit's RSS is held at rounding level, to keep this finite. For a hazard, "
            "deviance / sigma2 + df * ln(n).",
        ),
        "df": (
            pl.Float64,
            "Number of free parameters, the intercept included. With a penalty, the "
            "effective number: the trace of the hat matrix.",
        ),
        "l1_ratio": (
            pl.Float64,
            "Share of the penalty on absolute size. NULL except for elastic_net.",
        ),
        "penalty": (
            pl.Float64,
            "Strength of the penalty. NULL for intrinsic, and for a hazard that "
            "estimated one for each factor.",
        ),
        "cv_error": (
            pl.Float64,
            "Mean squared error on held-out cells. NULL without cross-validation.",
        ),
        "chosen": (
            pl.Boolean,
            "True for the one spec that the other frames show: the lowest bic, unless "
            "a spec was asked for.",
        ),
    },
    key=("spec",),
)

FITTED = Table(
    "One row for each cell in the window, with its fitted value taken apart.",
    {
        "vintage": (pl.Date, f"First day of the vintage. {_NO_DATES}."),
        "period": (pl.Date, f"First day of the period. {_NO_DATES}."),
        "age": (pl.Int64, "Age of the vintage in that period, as in the input."),
        "vintage_level": (pl.Int64, f"The vintage as a number: {_LEVEL}."),
        "period_level": (pl.Int64, f"The period as a number: {_LEVEL}."),
        "observed": (pl.Float64, "The cell's value; for a hazard, events / exposure."),
        "fitted": (
            pl.Float64,
            "age_part + period_part + vintage_part; for a hazard, the rate that "
            "this sum gives through the link.",
        ),
        "age_part": (
            pl.Float64,
            "Intercept plus age effect: how any vintage matures. The intercept alone "
            "when the spec has no age.",
        ),
        "period_part": (
            pl.Float64,
            "Period effect: what struck all vintages then. 0 when the spec has none.",
        ),
        "vintage_part": (
            pl.Float64,
            "Vintage effect: what stays with it for life. 0 when the spec has none.",
        ),
    },
    key=("vintage", "period", "age", "vintage_level", "period_level"),
)

INFO = Table(
    "One row for the fit: the cells it used, how well it fits, and its warnings.",
    {
        "method": (pl.String, "One of intrinsic, elastic_net and hazard."),
        "spec": (pl.String, "The chosen spec: A age, P period, C vintage (cohort)."),
        "window": (
            pl.String,
            "balanced for the largest full rectangle of ages by periods; all for "
            "every cell.",
        ),
        "trend": (
            pl.String,
            "Where the straight line was put: smallest for the method's own choice, "
            "or flat_age, flat_period or flat_vintage.",
        ),
        "response": (pl.String, "The input column explained: the value or the events."),
        "link": (
            pl.String,
            "The scale on which effects add: identity, or a hazard's logit or cloglog.",
        ),
        "first_age": (pl.Int64, "Youngest age in the window."),
        "last_age": (pl.Int64, "Oldest age in the window."),
        "first_period": (
            pl.Date,
            f"First day of the window's earliest period. {_NO_DATES}.",
        ),
        "last_period": (
            pl.Date,
            f"First day of the window's latest period. {_NO_DATES}.",
        ),
        "first_period_level": (pl.Int64, f"The earliest period as a number: {_LEVEL}."),
        "last_period_level": (pl.Int64, f"The latest period as a number: {_LEVEL}."),
        "months_per_age": (
            pl.Int64,
            f"Months in one unit of age: 1, 3, 6 or 12. {_NO_DATES}.",
        ),
        "cells_used": (pl.Int64, "Number of cells fitted."),
        "cells_left_out": (
            pl.Int64,
            "Input rows minus cells_used: empty, older than max_age or outside the "
            "window.",
        ),
        "cells_empty": (
            pl.Int64,
            "Of the cells left out, those with a NULL value or a weight of 0.",
        ),
        "rank": (pl.Int64, "Rank of the chosen spec's design, the intercept included."),
        "residual_df": (pl.Float64, "cells_used minus the chosen spec's df."),
        "sigma2": (
            pl.Float64,
            "Residual variance, RSS / residual_df, with weights scaled to a mean of "
            "1. 0 for a perfect fit. For a hazard, the dispersion: 1 if binomial.",
        ),
        "r2": (
            pl.Float64,
            "1 - RSS / the sum of squares about the mean, both weighted if the fit is. "
            "For a hazard, the share of deviance explained.",
        ),
        "weighted": (pl.Boolean, "Whether cells were weighted."),
        "persistence": (
            pl.Float64,
            "The share of a vintage's error that lasts from one age to the next, which "
            "the intervals allow for. NULL when they take errors to be independent.",
        ),
        "converged": (pl.Boolean, "Whether the fits of all the specs converged."),
        "kkt_violation": (
            pl.Float64,
            "Largest breach of the conditions for a minimum, over the largest gradient "
            "with no effects. NULL except for elastic_net.",
        ),
        **_by_factor(
            "correlation",
            "Correlation of the {} effects with the intrinsic estimator's, on the same "
            "cells, spec and trend. NULL except for elastic_net with such effects.",
        ),
        "deviance": (pl.Float64, "Binomial deviance. NULL except for a hazard."),
        **_by_factor(
            "penalty",
            "1 / the variance of a step from one {} effect to the next. NULL except "
            "for a hazard with such effects.",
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
    effects: Annotated[pl.DataFrame, EFFECTS]
    selection: Annotated[pl.DataFrame, SELECTION]
    fitted: Annotated[pl.DataFrame, FITTED]
    info: Annotated[pl.DataFrame, INFO]
