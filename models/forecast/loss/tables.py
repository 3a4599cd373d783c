"""The frames of expected loss."""

from dataclasses import dataclass, field
from typing import Annotated

import polars as pl

from vintagelab.models.forecast.tables import ASSUMPTIONS, LATEST, VINTAGE
from vintagelab.models.results import Columns, Table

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
_PARTS = {
    "future_default_amount": (pl.Float64, "The principal expected to default."),
    "tail_loss": (pl.Float64, "The part of lifetime loss past the oldest age seen."),
    "undrawn_loss": (pl.Float64, "The part of it on limits that are not yet drawn."),
}
LOSSES = Table(
    "Expected loss on today's book, by scenario and vintage.",
    {**_SCENARIO, **VINTAGE, **_LOSS},
    key=("scenario", "vintage"),
)
SEGMENT_LOSSES = Table(
    "Expected loss by scenario, segment and vintage. Each attribute covers the book.",
    {
        **_SCENARIO,
        "segment_by": (pl.String, "The attribute. Filter to one to sum."),
        "segment": (pl.String, "Its value."),
        **VINTAGE,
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
        **_PARTS,
        "target_loss": (pl.Float64, "The lifetime loss of a reverse stress test."),
        "scale_to_target": (
            pl.Float64,
            "How much of the scenario takes lifetime loss to that: 1 is all of it, and "
            "0 the baseline. NULL if 16 times would not.",
        ),
    },
    key=("scenario",),
)
WEIGHTED = Table(
    "Expected loss, weighted over the scenarios. One row.",
    {
        **LATEST,
        **_LOSS,
        **_NEW,
        "new_lending_amount": (pl.Float64, "The principal assumed yet to be granted."),
        "uncovered_amount": (
            pl.Float64,
            "Principal still owed at the oldest age and any tail, with no loss after.",
        ),
        "lgd": (
            pl.Float64,
            "Loss given default: the net share lost of a new default.",
        ),
        "lgd_in_default": (pl.Float64, "The same, of principal in default today."),
        "discount_rate": (
            pl.Float64,
            "The yearly rate at which losses are discounted, or its mean.",
        ),
        **ASSUMPTIONS,
        **_PARTS,
        "lower": (pl.Float64, "The lower end of the range of lifetime loss."),
        "upper": (pl.Float64, "The upper end."),
        "level": (pl.Float64, "The share of outcomes that the range should hold."),
        "recoverable_amount": (
            pl.Float64,
            "What is still to come of earlier write-offs. No loss is net of it.",
        ),
    },
)
PATHS = Table(
    "Today's book as it runs off, by scenario and period. Nothing is discounted, and "
    "there is no new lending or drawing.",
    {
        **_SCENARIO,
        "period": (pl.Date, "The first day of the period. The first row is today's."),
        "quarter": (pl.Date, "The first day of its quarter, to sum the flows by."),
        "horizon_months": (pl.Int32, "Months from today."),
        "outstanding_amount": (pl.Float64, "Principal owed at the period's end."),
        "late_amount": (pl.Float64, "That over 30 days late, and not in default."),
        "default_amount": (pl.Float64, "That in default."),
        "npl_ratio": (pl.Float64, "default_amount ÷ outstanding_amount."),
        "new_default_amount": (pl.Float64, "Principal that defaults in the period."),
        "written_off_amount": (pl.Float64, "Principal written off in it."),
        "recovered_amount": (pl.Float64, "What comes back in it of those write-offs."),
    },
    key=("scenario", "period"),
)
LINK = Table(
    "How the macro series move the book, by term.",
    {
        "moves": (
            pl.String,
            "`default`, the chance that a current loan falls behind; `rolling`, that "
            "one a month late falls further; `rolling_on`, that a later one does; "
            "`prepayment`; or `loss_given_default`.",
        ),
        "series": (pl.String, "The macro series."),
        "term": (pl.String, "`level`, `since_granting` or `yearly_change`."),
        "lag_months": (pl.Int32, "How long a level takes to tell."),
        "adverse": (pl.String, "Which way is bad: `up` or `down`."),
        "is_log": (pl.Boolean, "Whether the series is taken in logs."),
        "coefficient": (pl.Float64, "The change in the log rate for one unit more."),
        "std_error": (pl.Float64, "Its error, clustered by period. NULL if given."),
        "multiple": (pl.Float64, "The rate's multiple for a point, or 1%, worse."),
        "source": (pl.String, "`fitted`, `given` or `borrowed`."),
        "sentence": (pl.String, "The same in words."),
    },
    key=("moves", "series", "term"),
)
CAUSES = Table(
    "A macro scenario's lifetime loss, in parts that add up to it.",
    {
        **_SCENARIO,
        "ordering": (pl.Int32, "The part's place, from 1."),
        "cause": (
            pl.String,
            "`baseline`; `staying as today`, with no return to the long run; a series "
            "that moves alone; or what they add `together`.",
        ),
        "is_series": (pl.Boolean, "Whether the cause is a macro series."),
        "loss_lifetime": (pl.Float64, "The part."),
    },
    key=("scenario", "ordering"),
)
LOSS_BACKTEST = Table(
    "Write-offs expected at past year ends, with no scenario, beside those that came.",
    {
        "origin": (pl.Date, "The first day of the last period that the fit saw."),
        "horizon_months": (pl.Int32, "Months from then: 12, and all since."),
        "outstanding_amount": (pl.Float64, "Principal owed then."),
        "expected_amount": (pl.Float64, "What of it was expected to be written off."),
        "written_off_amount": (pl.Float64, "What was."),
    },
    key=("origin", "horizon_months"),
)


@dataclass(frozen=True, eq=False, repr=False)
class ExpectedLossFrames:
    weighted: Annotated[pl.DataFrame, WEIGHTED]
    scenarios: Annotated[pl.DataFrame, SCENARIOS]
    losses: Annotated[pl.DataFrame, LOSSES]
    losses_by_segment: Annotated[pl.DataFrame, SEGMENT_LOSSES]
    paths: Annotated[pl.DataFrame, PATHS] = field(default_factory=PATHS.frame)
    link: Annotated[pl.DataFrame, LINK] = field(default_factory=LINK.frame)
    causes: Annotated[pl.DataFrame, CAUSES] = field(default_factory=CAUSES.frame)
    loss_backtest: Annotated[pl.DataFrame, LOSS_BACKTEST] = field(
        default_factory=LOSS_BACKTEST.frame
    )
