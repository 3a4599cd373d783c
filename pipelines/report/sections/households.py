"""Each household simulation: who would default, under what stress, and how truly."""

from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import fixed, number, percent, whole
from vintagelab.models.household import Simulation
from vintagelab.models.household.charts import borrowers, observed, risk
from vintagelab.pipelines.report import stored
from vintagelab.pipelines.report.parts import (
    Block,
    Column,
    Figures,
    Notice,
    Section,
    Table,
)
from vintagelab.pipelines.report.stored import Stored
from vintagelab.warehouse import Warehouse

_INTRODUCTION = (
    "What if today's borrowers met the job losses and interest rates of the past? "
    "Surveyed households earn, spend and borrow quarter by quarter, and default when "
    "they need more credit than they can get. NPL is the share of debt whose holders "
    "default, and ENPL what they then owe, over the opening debt. A beta above 1 marks "
    "a group whose risk swings more than that of all bank loans."
)
_CAVEAT = (
    "These are simulated rates, and no forecast. Their level depends on assumptions "
    "about spending and credit limits, so trust comparisons more than levels."
)
_STRESSES = {"term": "Shorter terms", "rate": "Dearer funds", "ceiling": "Lower limits"}
_QUARTILES = {0.25: "Lower", 0.5: "Median", 0.75: "Upper"}


def section(warehouse: Warehouse) -> Section | None:
    models = stored.read_stored(warehouse, Simulation, "info")
    if not models:
        return None
    blocks: list[Block] = [_INTRODUCTION, Notice(_CAVEAT)]
    for model in models:
        blocks += _blocks(model)
    findings = stored.findings(models, lambda model: _findings(model.result))
    return Section("Households", blocks, findings, stored.cautions(models))


def _findings(run: Simulation) -> Iterator[str]:
    for system in run.risk.filter(scenario="baseline", level="system").to_dicts():
        series = run.series.filter(level="system").sort("period").to_dicts()
        worst = max(series, key=lambda row: row["npl"])
        yield (
            f"In the household simulation, {percent(system['mean_npl'])} of bank debt "
            f"is held by those who default within {run.info['horizon'][0]} quarters, "
            f"and {percent(worst['npl'])} at worst, in the conditions up to "
            f"{risk.QUARTERS.label(worst['period'])}."
        )


def _baseline(run: Simulation) -> Sequence[Row]:
    """The system, and then each portfolio from the largest."""
    rows = run.risk.filter(pl.col("level") != "segment", scenario="baseline")
    order = pl.col("level") != "system", -pl.col("debt_share"), "portfolio"
    return rows.sort(order).to_dicts()


def _blocks(model: Stored[Simulation]) -> Iterator[Block]:
    run, info = model.result, model.result.info.row(0, named=True)
    yield from model.opening()
    yield Figures(
        {
            "Households surveyed": whole(info["households"]),
            "Drawn from them": whole(info["draws"]),
            "Start in deficit": percent(info["deficit_share"]),
            "Opening spending capped": percent(info["capped_share"]),
        }
    )
    yield from map(Notice, stored.doubts(model))
    yield from risk.history(run)
    yield _portfolios(run)
    yield from risk.segments(run)
    yield from _stresses(run)
    yield from _validation(run)
    yield from _baselines(run)
    yield from _borrowers(run)
    yield Table(
        "The consumption function and the lenders' scores",
        [
            *(Column("equation", "Equation"), Column("term", "Term")),
            Column("estimate", "Estimate", number),
            Column("std_error", "Standard error", number),
            *(Column("observations", "Rows", whole), Column("origin", "Origin")),
        ],
        run.coefficients.sort(
            "equation", pl.col("term") != "intercept", "term"
        ).to_dicts(),
        folded=True,
    )


def _portfolios(run: Simulation) -> Table:
    return Table(
        "Risk by portfolio",
        [
            *(Column("portfolio", "Portfolio"), Column("debtors", "Debtors", whole)),
            Column("debt_share", "Share of debt", percent),
            Column("mean_npl", "Mean NPL", percent),
            Column("mean_enpl", "Mean ENPL", percent),
            Column("npl_level_beta", "NPL beta", fixed),
            Column("npl_return_beta", "Of changes", fixed),
        ],
        _baseline(run),
        "Debtors are surveyed households. A series that never moves has no beta.",
    )


def _stresses(run: Simulation) -> Iterator[Table]:
    found = {(row["portfolio"], row["scenario"]): row for row in run.risk.to_dicts()}
    ran = {scenario for _, scenario in found}
    titles = {name: title for name, title in _STRESSES.items() if name in ran}
    if not titles:
        return
    titles = {"baseline": "Baseline"} | titles
    yield Table(
        "Under stress",
        [
            *(Column("portfolio", "Portfolio"), Column("measure", "Mean")),
            *(Column(name, title, percent) for name, title in titles.items()),
        ],
        [
            {"portfolio": row["portfolio"], "measure": measure.upper()}
            | {
                name: found.get((row["portfolio"], name), {}).get(f"mean_{measure}")
                for name in titles
            }
            for measure in ("npl", "enpl")
            for row in _baseline(run)
        ],
        "Each stress changes one term of new lending, for the same draws. ENPL can "
        "fall under a stress, as those who default sooner owe less. A stress reaches "
        "only those who need a new loan, and shorter terms barely matter, since what "
        "is repaid can be borrowed again.",
    )


def _validation(run: Simulation) -> Iterator[Block]:
    if run.validation.is_empty():
        yield "No observed series was compared, so nothing shows that these rates hold."
        return
    yield from observed.validation(run)
    yield from observed.baselines(run)
    yield from observed.gaps(run)
    yield Table(
        "Simulated against observed",
        [
            *(Column("portfolio", "Portfolio"), Column("measure", "Measure")),
            *(Column("periods", "Periods", whole), Column("theta", "Slope", fixed)),
            Column("hac_std_error", "Its error", fixed),
            Column("correlation", "Correlation", fixed),
            Column("simulated_sd", "Simulated s.d.", percent),
            Column("observed_sd", "Observed s.d.", percent),
        ],
        [{**row, "measure": row["measure"].upper()} for row in observed.compared(run)],
        "The slope of simulated on observed is ideally 1. Its error is Newey and "
        "West's, which allows for horizons that overlap.",
    )


def _baselines(run: Simulation) -> Iterator[Block]:
    if run.baselines.is_empty():
        return
    rows = pl.concat(observed.contests(run))
    yield Table(
        "The model against simpler predictors",
        [
            *(Column("portfolio", "Portfolio"), Column("measure", "Measure")),
            Column("predictor", "Predictor"),
            Column("correlation", "Correlation", fixed),
            Column("tested_periods", "Periods tested", whole),
            Column("rmse", "Miss out of sample", percent),
            Column("verdict", "Verdict"),
        ],
        rows.with_columns(pl.col("measure").str.to_uppercase()).to_dicts(),
        "A correlation flatters any series with a trend. So the later half is also "
        "predicted, each period by a fit to those that ended a horizon before it, and "
        "the miss is the root mean square. The simulations are told the economy of "
        "the quarters that they predict, and the other predictors are not.",
    )


def _borrowers(run: Simulation) -> Iterator[Block]:
    """An earlier release's results have none of these frames."""
    if run.quintiles.is_empty():
        return
    yield from borrowers.quintiles(run)
    lender = Column("portfolio", "Portfolio")
    yield Table(
        "Loans by income quintile",
        [
            *(lender, Column("income_quintile", "Quintile", whole)),
            Column("households", "Surveyed", whole),
            Column("customer_share", "Share of customers", percent),
            Column("balance_share", "Share of balances", percent),
        ],
        run.quintiles.sort(*borrowers.BY_LENDER, "income_quintile").to_dicts(),
        folded=True,
    )
    yield _quartiles(
        "Each lender's customers: income, debt and debt service",
        lender,
        run.customers.sort(*borrowers.BY_LENDER, "quantile"),
        borrowers.CUSTOMER_MEASURES,
        "Debt is consumer debt with all lenders. Debt service includes the mortgage.",
    )
    if run.job_risk.height:
        yield _quartiles(
            "Job risk and earnings by type of debtor",
            Column("debtor_type", "Owes"),
            run.job_risk.sort(borrowers.BY_TYPE, "quantile"),
            borrowers.JOB_MEASURES,
            "Of households with a worker, in the labour market that the survey saw.",
        )


def _quartiles(
    title: str,
    group: Column,
    rows: pl.DataFrame,
    measures: Mapping[str, str],
    note: str,
) -> Table:
    return Table(
        title,
        [
            *(group, Column("households", "Surveyed", whole)),
            Column("quartile", "Quartile"),
            *(
                Column(name, words, whole if name in borrowers.MONEY else percent)
                for name, words in measures.items()
            ),
        ],
        [row | {"quartile": _QUARTILES[row["quantile"]]} for row in rows.to_dicts()],
        f"{note} Each column has its own quartiles, so a row is no one household.",
        folded=True,
    )
