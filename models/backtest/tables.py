"""The frames of a PD back-test."""

from dataclasses import dataclass
from typing import Annotated

import polars as pl

from vintagelab.models.results import Table

_VINTAGE = {"vintage": (pl.Date, "The first day of the month or quarter of granting.")}
_GRADE = {"grade": (pl.String, "The rating grade, or a band of PD if there is none.")}
_TESTS = {
    "loans": (pl.Int64, "Loans with a PD and a full horizon."),
    "defaults": (pl.Int64, "Those that defaulted or had a loss within it."),
    "expected_defaults": (pl.Float64, "The sum of their PDs."),
    "predicted_pd": (pl.Float64, "expected_defaults ÷ loans."),
    "default_rate": (pl.Float64, "defaults ÷ loans."),
    "binomial_p": (
        pl.Float64,
        "The chance of this many defaults or more, among independent loans at "
        "predicted_pd. A small value says that the PD is too low.",
    ),
    "jeffreys_p": (
        pl.Float64,
        "The Beta(defaults + ½, loans − defaults + ½) distribution at predicted_pd.",
    ),
    "correlated_p": (
        pl.Float64,
        "binomial_p, allowing for the asset correlation in a one-factor model.",
    ),
    "light": (
        pl.String,
        "`red` if correlated_p is below 0.001, `amber` if below 0.05, else `green`.",
    ),
    "is_thin": (pl.Boolean, "Whether there are too few loans for green to say much."),
}
CELLS = Table(
    "The PD back-test by vintage and grade.",
    _VINTAGE | _GRADE | _TESTS,
    key=("vintage", "grade"),
)
VINTAGES = Table("The PD back-test by vintage.", _VINTAGE | _TESTS, key=("vintage",))
GRADES = Table(
    "The PD back-test by grade, from the lowest PD.", _GRADE | _TESTS, key=("grade",)
)
OVERALL = Table(
    "The PD back-test on all loans together. One row.",
    _TESTS
    | {
        "hosmer_lemeshow": (
            pl.Float64,
            "Σ (defaults − expected)² ÷ (expected × (1 − PD)) over grades. NULL if a "
            "grade's PD of 0 or 1 was contradicted, or no other grade exists.",
        ),
        "hosmer_lemeshow_df": (
            pl.Int64,
            "Its degrees of freedom: the grades, as nothing was fitted to these loans.",
        ),
        "hosmer_lemeshow_p": (pl.Float64, "Its upper chi-square tail. Two-sided."),
        "brier": (pl.Float64, "The mean of (outcome − PD)² over loans."),
        "auc": (
            pl.Float64,
            "The chance that a defaulter had a higher PD than a survivor, ties "
            "counting half. NULL unless there are both.",
        ),
        "correlation": (pl.Float64, "The asset correlation that the light allows for."),
        "loans_left_out": (pl.Int64, "Loans not observed over the whole horizon."),
    },
)


@dataclass(frozen=True, eq=False, repr=False)
class BacktestFrames:
    overall: Annotated[pl.DataFrame, OVERALL]
    grades: Annotated[pl.DataFrame, GRADES]
    vintages: Annotated[pl.DataFrame, VINTAGES]
    cells: Annotated[pl.DataFrame, CELLS]
