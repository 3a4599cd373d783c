"""The frames of the completed curves."""

from dataclasses import dataclass, field
from typing import Annotated

import polars as pl

from vintagelab.models.results import Columns, Table

VINTAGE = {"vintage": (pl.Date, "The first day of the month or quarter of granting.")}
_METHOD = {
    "method": (
        pl.String,
        "`hazard`, `roll_rate`, `bornhuetter_ferguson`, `chain_ladder` or "
        "`mean_curve`.",
    )
}
_CHOSEN = {"chosen": (pl.Boolean, "Whether this is the book's method.")}
_HORIZON = {"horizon_months": (pl.Int32, "Months from the forecast to its date.")}
LATEST = {"period": (pl.Date, "The first day of the latest period with data.")}
ASSUMPTIONS = {"assumptions": (pl.String, "What is assumed, a sentence on each line.")}
_FORECAST: Columns = {
    **_METHOD,
    **VINTAGE,
    "age": (pl.Int32, "Months, or quarters, since the vintage."),
    "period": (pl.Date, "The first day of the period that is forecast."),
    **_HORIZON,
    "granted": (pl.Float64, "Principal granted; without balances, loans."),
    "latest": (pl.Float64, "The share of it that had defaulted when it was forecast."),
    "forecast": (pl.Float64, "The share expected to have defaulted by this age."),
    "lower": (pl.Float64, "The lower end of its interval."),
    "upper": (pl.Float64, "The upper end."),
}
CURVES = Table(
    "Each live vintage's cumulative share of first defaults, by method and future age.",
    {**_FORECAST, **_CHOSEN},
    key=("method", "vintage", "age"),
)
OBSERVED = Table(
    "Each vintage's cumulative share of first defaults so far, by age.",
    {
        **VINTAGE,
        "age": _FORECAST["age"],
        "observed": (pl.Float64, "The share of what was granted that had defaulted."),
    },
    key=("vintage", "age"),
)
TRIALS = Table(
    "The back-test's forecasts, by origin, method, vintage and horizon.",
    {
        "origin": (pl.Date, "The first day of the last period that the method saw."),
        **_FORECAST,
        "outcome": (pl.Float64, "The share that did default, of the loans then known."),
    },
    key=("origin", "method", "vintage", "age"),
)
BACKTEST = Table(
    "The back-test's scores, by method and horizon.",
    {
        **_METHOD,
        **_HORIZON,
        "forecasts": (pl.Int64, "Pairs of origin and vintage that were scored."),
        "origins": (pl.Int64, "The origins among them."),
        "mean_absolute_error": (
            pl.Float64,
            "The mean of |forecast − outcome|, weighted by principal granted.",
        ),
        "bias": (pl.Float64, "The same with its sign: above 0 if forecasts were high."),
        "coverage": (pl.Float64, "The share of outcomes inside their intervals."),
        **_CHOSEN,
    },
    key=("method", "horizon_months"),
)
INFO = Table(
    "How the curves were completed. One row.",
    {
        **LATEST,
        "measure": (pl.String, "What the shares are of: `principal` or `loans`."),
        **_METHOD,
        "chosen_by": (pl.String, "`back-test`, `given` or `no back-test`."),
        "origins": (pl.Int64, "The past dates from which the methods were tested."),
        "level": (pl.Float64, "The share of outcomes that an interval should hold."),
        "oldest_age": (pl.Int32, "The oldest age seen, in months or quarters."),
        "tail_months": (pl.Int32, "For how long past it defaults are assumed."),
        **ASSUMPTIONS,
    },
)


@dataclass(frozen=True, eq=False, repr=False)
class CurvesFrames:
    curves: Annotated[pl.DataFrame, CURVES]
    backtest: Annotated[pl.DataFrame, BACKTEST]
    trials: Annotated[pl.DataFrame, TRIALS]
    info: Annotated[pl.DataFrame, INFO]
    observed: Annotated[pl.DataFrame, OBSERVED] = field(default_factory=OBSERVED.frame)


@dataclass(frozen=True, eq=False, repr=False)
class ChainLadderFrames:
    factors: pl.DataFrame
    """age, factor, sigma: from that age to the next."""
    ultimates: pl.DataFrame
    """vintage, latest, ultimate, std_error, lower, upper, method."""
    curves: pl.DataFrame
    """vintage, age, value, std_error, lower, upper, is_forecast."""
    tail: float
