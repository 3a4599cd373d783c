"""The frames of the forecasts."""

from dataclasses import dataclass, field
from typing import Annotated

import polars as pl

from vintagelab.models.results import Columns, Table

_VINTAGE = {"vintage": (pl.Date, "The first day of the month or quarter of granting.")}
_METHOD = {
    "method": (
        pl.String,
        "`hazard`, `roll_rate`, `bornhuetter_ferguson`, `chain_ladder` or "
        "`mean_curve`.",
    )
}
_CHOSEN = {"chosen": (pl.Boolean, "Whether this is the book's method.")}
_HORIZON = {"horizon_months": (pl.Int32, "Months from the forecast to its date.")}
_LATEST = {"period": (pl.Date, "The first day of the latest period with data.")}
_ASSUMPTIONS = {"assumptions": (pl.String, "What is assumed, a sentence on each line.")}
_FORECAST: Columns = {
    **_METHOD,
    **_VINTAGE,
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
        **_VINTAGE,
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
        **_LATEST,
        "measure": (pl.String, "What the shares are of: `principal` or `loans`."),
        **_METHOD,
        "chosen_by": (pl.String, "`back-test`, `given` or `no back-test`."),
        "origins": (pl.Int64, "The past dates from which the methods were tested."),
        "level": (pl.Float64, "The share of outcomes that an interval should hold."),
        "oldest_age": (pl.Int32, "The oldest age seen, in months or quarters."),
        "tail_months": (pl.Int32, "For how long past it defaults are assumed."),
        **_ASSUMPTIONS,
    },
)

_SCENARIO = {"scenario": (pl.String, "The scenario's name. Filter to one to sum.")}
_LOSS: Columns = {
    "performing_amount": (pl.Float64, "Principal today that is not in default."),
    "default_amount": (pl.Float64, "Principal today that is in default."),
    "loss_12m": (
        pl.Float64,
        "Expected loss on loans in default today or within 12 months.",
    ),
    "loss_lifetime": (pl.Float64, "The same, on defaults at any time."),
}
_NEW = {
    "new_lending_loss": (
        pl.Float64,
        "Lifetime expected loss on loans yet to be granted. No other column has it.",
    )
}
LOSSES = Table(
    "Expected loss on today's book, by scenario and vintage.",
    {**_SCENARIO, **_VINTAGE, **_LOSS},
    key=("scenario", "vintage"),
)
SEGMENT_LOSSES = Table(
    "Expected loss by scenario, segment and vintage. Each attribute covers the book.",
    {
        **_SCENARIO,
        "segment_by": (pl.String, "The attribute. Filter to one to sum."),
        "segment": (pl.String, "Its value."),
        **_VINTAGE,
        **_LOSS,
    },
    key=("scenario", "segment_by", "segment", "vintage"),
)
SCENARIOS = Table(
    "Expected loss on the whole book, by scenario.",
    {
        **_SCENARIO,
        "ordering": (pl.Int32, "Its place in the config, from 1."),
        "stress": (pl.String, "`crisis` or `build_up`; NULL for a baseline."),
        "weight": (pl.Float64, "Its probability."),
        "peak_multiple": (
            pl.Float64,
            "The stressed hazard over the baseline's, in the year they differ most.",
        ),
        **_LOSS,
        **_NEW,
    },
    key=("scenario",),
)
WEIGHTED = Table(
    "Expected loss, weighted over the scenarios. One row.",
    {
        **_LATEST,
        **_LOSS,
        **_NEW,
        "new_lending_amount": (pl.Float64, "The principal assumed yet to be granted."),
        "uncovered_amount": (
            pl.Float64,
            "Principal still owed at the oldest age and any tail, with no loss after.",
        ),
        "lgd": (pl.Float64, "Loss given default: the share lost of a new default."),
        "lgd_in_default": (pl.Float64, "The same, of principal in default today."),
        "discount_rate": (
            pl.Float64,
            "The yearly rate at which losses are discounted.",
        ),
        **_ASSUMPTIONS,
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
class ExpectedLossFrames:
    weighted: Annotated[pl.DataFrame, WEIGHTED]
    scenarios: Annotated[pl.DataFrame, SCENARIOS]
    losses: Annotated[pl.DataFrame, LOSSES]
    losses_by_segment: Annotated[pl.DataFrame, SEGMENT_LOSSES]


@dataclass(frozen=True, eq=False, repr=False)
class ChainLadderFrames:
    factors: pl.DataFrame
    """age, factor, sigma: from that age to the next."""
    ultimates: pl.DataFrame
    """vintage, latest, ultimate, std_error, lower, upper, method."""
    curves: pl.DataFrame
    """vintage, age, value, std_error, lower, upper, is_forecast."""
    tail: float
