"""The frames of a fit. Their descriptions become the warehouse's comments."""

from dataclasses import dataclass
from typing import Annotated

import polars as pl

from vintagelab.models.results import Table

DEFAULT_RATE = "default_rate"
PARTS = ("ageing", "economy", "underwriting", "unexplained")
TRENDS = {"if_economy_flat": "period", "if_underwriting_flat": "vintage"}
"""The suffix of each alternative's columns, and the factor that it gives no trend."""

_MEASURE = (
    pl.String,
    "The policy's measure, or `default_rate`: first defaults in the last 12 months ÷ "
    "the mean number of loans at risk.",
)
_AS_OF = (pl.Date, "The last day of the month or quarter.")
_RANGE = {
    "lower": (pl.Float64, "The lower end of the multiple's 90% range."),
    "upper": (pl.Float64, "The upper end of the multiple's 90% range."),
}

EFFECTS = Table(
    "How each age, period and vintage multiplies the odds of default. A period is the "
    "economy, and a vintage is underwriting. Ages too young to default have no row.",
    {
        "factor": (pl.String, "One of age, period and vintage."),
        "date": (pl.Date, "First day of the period or vintage. NULL for an age."),
        "age": (pl.Int64, "Periods since granting. NULL for a period or vintage."),
        "multiple": (pl.Float64, "The odds of default against a typical level's."),
        **_RANGE,
        "defaults": (
            pl.Float64,
            "First defaults that the level rests on. For a triangle, a rough count "
            "judged from its noise.",
        ),
    },
    key=("factor", "date", "age"),
)
PATHS = Table(
    "The book's ratio at each date, as four parts that add up to it. A part's change "
    "between two dates is its share of the ratio's change: see why_changed().",
    {
        "measure": _MEASURE,
        "as_of": _AS_OF,
        "ratio": (pl.Float64, "The measure, as observed."),
        "weight": (pl.Float64, "The book's size: the bottom of the policy's measure."),
        "ageing": (
            pl.Float64,
            "What it would be with every period and vintage typical. It moves as the "
            "book grows older or younger.",
        ),
        "economy": (pl.Float64, "What the periods' multiples add to that."),
        "underwriting": (pl.Float64, "What the vintages' multiples add to that."),
        "unexplained": (pl.Float64, "ratio less the three parts before."),
        "write_offs": (
            pl.Float64,
            "The part of unexplained that comes from defaults leaving sooner or later "
            "than usual, by write-off, sale or cure. NULL for a triangle, and for "
            "default_rate.",
        ),
        **{
            f"{part}_{suffix}": (
                pl.Float64,
                f"{part}, if the {factor}s' multiples had no straight trend. That "
                "fits the data equally well.",
            )
            for suffix, factor in TRENDS.items()
            for part in ("economy", "underwriting")
        },
    },
    key=("measure", "as_of"),
)
ERRORS = Table(
    "How the parts of results.drivers_paths may be off, from which why_changed() gives "
    "a range for any two dates. Each pattern is one standard error, and independent of "
    "the others.",
    {
        "measure": _MEASURE,
        "as_of": _AS_OF,
        "pattern": (
            pl.Int64,
            "From 1, an error that all dates share. 0 is each date's own.",
        ),
        **{part: (pl.Float64, f"The pattern's error in {part}.") for part in PARTS},
    },
    key=("measure", "as_of", "pattern"),
)
FINDINGS = Table(
    "Runs of periods or vintages that are clear of typical, allowing for how many were "
    "looked at. A run that rests on a handful of loans is never here.",
    {
        "rank": (pl.Int64, "1 for the run with the largest excess, up or down."),
        "factor": (pl.String, "`period` for the economy, `vintage` for underwriting."),
        "first_date": (pl.Date, "First day of the run's first period or vintage."),
        "last_date": (pl.Date, "First day of its last."),
        "multiple": (pl.Float64, "The mean of its levels, weighted by their defaults."),
        **_RANGE,
        "defaults": (pl.Float64, "First defaults that it rests on, as in effects."),
        "excess": (
            pl.Float64,
            "Principal that has defaulted beyond what typical levels would give, or "
            "loans for a measure by count. For a triangle, in the unit of its weights.",
        ),
        "mix_by": (
            pl.String,
            "The attribute whose mix explains most of a run of vintages. NULL with no "
            "segments.",
        ),
        "mix": (pl.Float64, "The multiple that the run's mix of mix_by gives alone."),
    },
    key=("rank",),
)
MIX = Table(
    "Each vintage's multiple, as a riskier mix of an attribute's segments times worse "
    "loans of the same kind.",
    {
        "attribute": (pl.String, "An attribute of [policy] segments."),
        "vintage": (pl.Date, "The first day of the month or quarter of granting."),
        "mix": (pl.Float64, "The multiple if each segment had its usual risk."),
        "same_kind": (pl.Float64, "The vintage's multiple ÷ mix."),
    },
    key=("attribute", "vintage"),
)
INFO = Table(
    "One row for the fit: what it concludes, and what it rests on.",
    {
        "conclusion": (pl.String, "Why the ratio changed, and how sure that is."),
        "basis": (
            pl.String,
            "What was fitted: first defaults among `loans` at risk, a cumulative "
            "triangle's `increments`, or another triangle's `ratio`.",
        ),
        "measure": (pl.String, "The policy's measure, as in marts.risk_profile."),
        "months_per_period": (pl.Int64, "Months in one period, and in one age."),
        "is_weighted": (
            pl.Boolean,
            "False for a triangle with no weights, whose ratio is then the plain mean "
            "of its vintages'.",
        ),
        "defaults": (pl.Float64, "First defaults fitted, as in effects."),
        "typical_rate": (
            pl.Float64,
            "The chance of default in one period where all three multiples are 1. "
            "For a `ratio`, the ratio itself.",
        ),
        "persistence": (
            pl.Float64,
            "Correlation of a vintage's residuals from one age to the next, which the "
            "ranges allow for. 0 if chance explains it.",
        ),
        "warnings": (pl.String, "One caution a line. NULL when there is none."),
    },
)


@dataclass(frozen=True, eq=False, repr=False)
class DriverFrames:
    effects: Annotated[pl.DataFrame, EFFECTS]
    findings: Annotated[pl.DataFrame, FINDINGS]
    paths: Annotated[pl.DataFrame, PATHS]
    errors: Annotated[pl.DataFrame, ERRORS]
    mix: Annotated[pl.DataFrame, MIX]
    info: Annotated[pl.DataFrame, INFO]
