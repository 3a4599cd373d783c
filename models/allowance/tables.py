"""The frames of the allowance."""

from dataclasses import dataclass
from typing import Annotated

import polars as pl

from vintagelab.models.forecast.tables import ASSUMPTIONS, VINTAGE
from vintagelab.models.results import Columns, Table

_STAGE = {"stage": (pl.Int32, "1, 2 or 3 under IFRS 9. NULL under CECL.")}
_AS_OF = {"as_of": (pl.Date, "The last day of the period that is valued.")}
_STANDARD = {"standard": (pl.String, "`ifrs9` or `cecl`.")}
_GROSS = {"gross_amount": (pl.Float64, "Principal outstanding.")}
_ALLOWANCE = {
    "allowance": (pl.Float64, "model_allowance + overlay_amount − recoverable_amount.")
}
_MODEL = {
    "model_allowance": (pl.Float64, "Expected loss, weighted over the scenarios.")
}
_OVERLAY = {"overlay_amount": (pl.Float64, "What overlays add to the model's figure.")}
_RECOVERABLE = {
    "recoverable_amount": (
        pl.Float64,
        "Under CECL, what is still to be recovered of earlier write-offs.",
    )
}
_REASON = {
    "reason": (
        pl.String,
        "The first that applies of `default`, `arrears` over 30 days, `forborne`, "
        "`riskier` than when granted, and `performing`.",
    )
}
_SUMS: Columns = {**_GROSS, **_MODEL, **_OVERLAY}

INFO = Table(
    "The allowance, and the period's charge. One row.",
    {
        **_AS_OF,
        **_STANDARD,
        **_GROSS,
        "allowance": (pl.Float64, "The closing allowance, with overlays."),
        **_OVERLAY,
        "since": (pl.Date, "The date of the opening. NULL if the book has none."),
        "opening_allowance": (pl.Float64, "The allowance on that date."),
        "is_opening_reported": (
            pl.Boolean,
            "Whether that was recorded then. If not, it is worked out.",
        ),
        "charge": (
            pl.Float64,
            "The cost to income: the rise in the allowance, plus write-offs, less "
            "recoveries.",
        ),
        "drawn_share": (pl.Float64, "The share of undrawn limits that is exposure."),
        "is_locked": (
            pl.Boolean,
            "Whether later refreshes leave this figure as it is.",
        ),
        **ASSUMPTIONS,
        "warnings": (pl.String, "What needs attention, a sentence on each line."),
    },
)
STAGES = Table(
    "The allowance by stage, to the cent.",
    {
        **_STAGE,
        **_GROSS,
        **_ALLOWANCE,
        "coverage": (pl.Float64, "allowance ÷ gross_amount."),
        **_MODEL,
        **_OVERLAY,
        **_RECOVERABLE,
        "undrawn_allowance": (pl.Float64, "The part of the model's on undrawn limits."),
    },
    key=("stage",),
)
MOVEMENTS = Table(
    "Why the allowance moved. A stage's `opening` and its other rows add up to its "
    "`closing`.",
    {
        **_STAGE,
        "ordering": (pl.Int32, "The order in which the changes are made, from 0."),
        "movement": (pl.String, "What was changed, such as `write_offs`."),
        "amount": (pl.Float64, "What that did to the allowance."),
        "gross_amount": (pl.Float64, "What it did to the principal outstanding."),
    },
    key=("stage", "movement"),
)
REASONS = Table(
    "Why principal is in its stage.", {**_STAGE, **_REASON, **_SUMS}, key=("reason",)
)
SEGMENTS = Table(
    "The allowance by segment and stage. Each attribute covers the book.",
    {
        "segment_by": (pl.String, "The attribute. Filter to one to sum."),
        "segment": (pl.String, "Its value."),
        **_STAGE,
        **_SUMS,
    },
    key=("segment_by", "segment", "stage"),
)
SCENARIOS = Table(
    "The model's allowance under each scenario, with the stages as they are.",
    {
        "scenario": (pl.String, "The scenario's name."),
        "ordering": (pl.Int32, "Its place in the config, from 1."),
        "weight": (pl.Float64, "Its probability."),
        "model_allowance": (pl.Float64, "Expected loss if it came about."),
    },
    key=("scenario",),
)
OVERLAYS = Table(
    "What management has added to the model's figure.",
    {
        "overlay": (pl.String, "Its name, or its place in the config."),
        "scope": (pl.String, "What it applies to."),
        "reason": (pl.String, "Why it is needed."),
        "owner": (pl.String, "Who answers for it."),
        "expires": (pl.Date, "The last date to which it applies."),
        "is_expired": (pl.Boolean, "Whether that has passed, so that it is left out."),
        "multiple": (pl.Float64, "Of the model's figure. NULL if it is an amount."),
        "amount": (pl.Float64, "What it adds."),
    },
    key=("overlay",),
)
POOLS = Table(
    "The allowance by pool and state, from which each loan takes its share.",
    {
        "segment_id": (pl.Int32, "Its combination of segments, as in marts.segments."),
        "segments": (pl.String, "The same in words, such as `grade=A; region=north`."),
        **VINTAGE,
        "term_months": (pl.Int32, "The contract's term. NULL if unknown."),
        "state": (pl.Int32, "Months late. In default, minus the periods spent in it."),
        **_REASON,
        **_STAGE,
        "exposure_amount": (
            pl.Float64,
            "Principal, and what is counted of the limits.",
        ),
        "loss_rate": (pl.Float64, "model_allowance ÷ exposure_amount."),
        **_SUMS,
    },
    key=("segment_id", "vintage", "term_months", "state", "reason"),
)
DISCLOSURE = Table(
    "Principal by credit quality and year of granting, with this year's write-offs.",
    {
        "granted": (pl.String, "One of the last five years, `earlier` or `revolving`."),
        "quality": (pl.String, "The reason for the stage, or `written_off`."),
        **_GROSS,
        "written_off_amount": (pl.Float64, "Gross write-offs in the calendar year."),
    },
    key=("granted", "quality"),
)
REPORTED = Table(
    "The figure recorded for each date, which later movements open with.",
    {
        **_AS_OF,
        **_STANDARD,
        **_STAGE,
        **_GROSS,
        "allowance": (pl.Float64, "The allowance, with overlays."),
        "baseline_gross_amount": (
            pl.Float64,
            "The stage's principal with no scenario.",
        ),
        "baseline_allowance": (pl.Float64, "The model's figure with no scenario."),
        **_OVERLAY,
        **_RECOVERABLE,
        "since": (pl.Date, "The date that its own movements opened with."),
        "settings": (pl.String, "The arguments behind the baseline, as JSON."),
    },
    key=("as_of", "standard", "stage"),
)


@dataclass(frozen=True, eq=False, repr=False)
class AllowanceFrames:
    info: Annotated[pl.DataFrame, INFO]
    stages: Annotated[pl.DataFrame, STAGES]
    movements: Annotated[pl.DataFrame, MOVEMENTS]
    reasons: Annotated[pl.DataFrame, REASONS]
    segments: Annotated[pl.DataFrame, SEGMENTS]
    scenarios: Annotated[pl.DataFrame, SCENARIOS]
    overlays: Annotated[pl.DataFrame, OVERLAYS]
    pools: Annotated[pl.DataFrame, POOLS]
    disclosure: Annotated[pl.DataFrame, DISCLOSURE]
    reported: Annotated[pl.DataFrame, REPORTED]
