"""Which portfolios fail when everything else does."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from operator import itemgetter

import polars as pl

from vintagelab.models import beta
from vintagelab.models.beta import charts
from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import (
    counted,
    fixed,
    listed,
    number,
    percent,
    whole,
)
from vintagelab.pipelines.report import stored
from vintagelab.pipelines.report.parts import Block, Column, Section, Table
from vintagelab.pipelines.report.stored import Stored
from vintagelab.warehouse import Warehouse

_INTRODUCTION = (
    "Two portfolios with the same mean risk are not equally risky if one fails when "
    "everything else does. A beta of 2 says that a portfolio's risk moves two points "
    "for each point of the system's. A large portfolio is much of its own system, "
    "which pulls its beta towards 1, and a beta from a short history is mostly noise."
)
_FIT = (
    Column("hac_std_error", "Standard error", number),
    Column("r2", "R²", fixed),
    Column("periods", "Periods", whole),
)
_LONG = 15


def section(warehouse: Warehouse) -> Section | None:
    fits = stored.read_stored(warehouse, beta.Fit, "estimates")
    accesses = stored.read_stored(warehouse, beta.CreditAccess, "access")
    if not fits and not accesses:
        return None
    blocks: list[Block] = [_INTRODUCTION]
    for fit in fits:
        blocks += [*fit.opening(), *_market_tables(fit.result.estimates)]
        blocks += _alone(fit.result.estimates)
        for subject, part in charts.on_system(fit.result.estimates):
            blocks += [*charts.betas(part), *charts.risk(part)]
            blocks.append(_portfolios(subject, part.to_dicts()))
    for model in accesses:
        access = model.result.access
        blocks += [*model.opening(), *charts.access(access), _access(access)]
    return Section("Betas", blocks, stored.findings(fits, _findings))


def _alone(estimates: pl.DataFrame) -> Iterator[str]:
    names = estimates.filter(note=charts.WHOLE_SYSTEM)["portfolio"].unique().sort()
    if quoted := [f'"{name}"' for name in names]:
        yield (
            f"There is no beta on the system for {listed(quoted)}: a portfolio that is "
            "the whole system would be measured against itself."
        )


def _portfolios(subject: str, rows: Sequence[Row]) -> Table:
    return Table(
        f"Betas on the system: {subject}",
        [
            Column("portfolio", rows[0]["level"].replace("_", " ").capitalize()),
            Column("mean_risk", "Mean risk", percent),
            Column("beta", "Beta", fixed),
            *_FIT,
        ],
        rows,
        "Errors are Newey-West. A flat or short series has no beta, nor has one that "
        "is the whole system.",
        folded=True,
    )


def _market_tables(estimates: pl.DataFrame) -> Iterator[Table]:
    shown = charts.on_factors(estimates).sort(
        "measure", "level", "form", "portfolio", "factor"
    )
    for measure, group in groupby(shown.to_dicts(), itemgetter("measure")):
        named = [row | {"factor": charts.factor_name(row["factor"])} for row in group]
        yield Table(
            f"Betas on market factors: {charts.measure_name(measure)}",
            [
                *(Column("portfolio", "Portfolio"), Column("factor", "Factor")),
                *(Column("form", "Form"), Column("beta", "Beta", number), *_FIT),
            ],
            named,
            "For a factor that rises in good times, expect a negative beta of the "
            "level of risk, and a positive one of the return, which is its fall.",
            folded=len(named) > _LONG,
        )


def _access(access: pl.DataFrame) -> Table:
    rows = access.filter(term="beta", has_controls=True, sample="households")
    places = partial(fixed, places=3)
    return Table(
        "Credit access and beta",
        [
            *(Column("outcome", "Outcome"), Column("beta", "Beta")),
            Column("estimate", "Coefficient", places),
            Column("std_error", "Standard error", places),
            Column("segment_std_error", "Clustered by segment", places),
            Column("observations", "Households", whole),
        ],
        [
            row
            | {
                "outcome": charts.OUTCOMES[row["outcome"]],
                "beta": charts.beta_name(row["beta"]),
            }
            for row in rows.sort("outcome", "beta").to_dicts()
        ],
        "With mean risk, income, age and education held fixed. Where households share "
        "their segment's beta, trust the clustered error. These are associations, and "
        "no proof of cause.",
    )


def _findings(fit: Stored[beta.Fit]) -> Iterator[str]:
    for _, part in charts.on_system(fit.result.estimates):
        yield from _finding(part.filter(level="lender").to_dicts())


def _finding(rows: Sequence[Row]) -> Iterator[str]:
    known = [row for row in rows if row["beta"] is not None]
    high = [row for row in known if row["beta"] - 2 * row["hac_std_error"] > 1 + 1e-9]
    if high:
        top = max(high, key=itemgetter("beta"))
        yield (
            f"Of {counted(len(known), 'lender')} with a beta on the system, "
            f"{len(high):,} {'is' if len(high) == 1 else 'are'} above 1 by more than "
            f"two standard errors, "
            f'led by "{top["portfolio"]}" at {fixed(top["beta"])}.'
        )
