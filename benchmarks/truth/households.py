"""The household model against simpler predictors, and the size of its stresses.

The US cases need the survey, labour, funding and delinquency files that
VINTAGELAB_REFERENCE_DATA holds.
"""

import os
from collections.abc import Iterator
from datetime import date
from functools import cache
from pathlib import Path
from statistics import fmean
from tempfile import mkdtemp

import polars as pl

from benchmarks.bench import Bench
from benchmarks.figures import Figure
from benchmarks.processes import Failed
from support.books import Book
from support.synthetic.surveys import planted_delinquency
from vintagelab.models import household
from vintagelab.pipelines.fitting.registry import MODEL_KINDS
from vintagelab.warehouse import Warehouse

SEEDS, DRAWS = range(1000, 1200), 40_000
PLANTED = {
    "system": "follows job losses",
    "north": "is unrelated",
    "south": "is unrelated, with a trend",
}
DEBTS = {
    "no past debt": None,
    "all consumer credit": "TOTALSLx",
    "revolving credit": "REVOLSLx",
    "banks' consumer loans": "CONSUMERx",
}
STUDY = {"term": 0.147 / 0.056, "rate": 0.224 / 0.056, "ceiling": 0.312 / 0.056}


def planted(bench: Bench) -> Iterator[Figure]:
    """How often the household model is said to beat its baselines."""
    seeds = SEEDS[: bench.scaled(len(SEEDS))]
    settings = {"draws": 1000, "observed_as": "mean"}
    runs = [
        household.simulate(**planted_delinquency(seed), **settings, seed=seed).baselines
        for seed in seeds
    ]
    for name, words in PLANTED.items():
        contests = [rows.filter(portfolio=name) for rows in runs]
        wins = [rows.sort("rmse")["predictor"][0] == "model" for rows in contests]
        measure, source = f"Delinquency {words}", f"{len(seeds)} seeds"
        yield Figure(
            f"{measure}: the model misses least", 100 * fmean(wins), "%", source
        )
        verdicts = pl.concat(contests).drop_nulls("verdict")
        for (rival,), rows in verdicts.group_by("predictor", maintain_order=True):
            share = 100 * (rows["verdict"] == "model is better").mean()
            yield Figure(f"{measure}: called better than the {rival}", share, "%")
        sweeps = [
            set(rows["verdict"]) == {None, "model is better"} for rows in contests
        ]
        yield Figure(f"{measure}: called better than all", 100 * fmean(sweeps), "%")


def delinquency(bench: Bench) -> Iterator[Figure]:
    """The household model and its baselines, against US consumer delinquency."""
    for words, series in DEBTS.items():
        debt = {"debt_series": series, "income_series": "DPIC96"} if series else {}
        rows = _simulate(bench, observed_as="mean", **debt).baselines
        for row in rows.to_dicts():
            verdict = f"; {row['verdict']}" if row["verdict"] else ""
            yield Figure(
                f"US miss with {words}: {row['predictor']}",
                100 * row["rmse"],
                " points",
                f"correlation {row['correlation']:.2f}{verdict}",
            )


def stresses(bench: Bench) -> Iterator[Figure]:
    """What the household stresses multiply US defaults by, and the most they could."""
    frames = _us(bench.work)
    usual = _simulate(bench, observed=None, stresses=[*STUDY])
    debts = usual.households.with_columns(owed=pl.col("weight") * pl.col("debt"))
    above = debts.filter(pl.col("debt") > 5 * pl.col("permanent_income"))
    share = 100 * above["owed"].sum() / debts["owed"].sum()
    yield Figure("US debt of those who owe over five months' income", share, "%")

    def npl(**arguments: object) -> dict[str, float]:
        return _means(_simulate(bench, observed=None, **arguments))

    variants = {
        "as surveyed": {},
        "spending not capped": {"cap_opening_spending": False},
        "without those debts": {
            "loans": frames["loans"].join(above, on="household_id", how="anti")
        },
    }
    for words, variant in variants.items():
        means = npl(stresses=[*STUDY], **variant) if variant else _means(usual)
        base = means["baseline"]
        yield Figure(f"US, {words}: mean NPL", 100 * base, "%")
        for name, multiple in STUDY.items():
            source = f"the study has {multiple:.1f}×"
            yield Figure(f"US, {words}: {name}", means[name] / base, "×", source)
        most = npl(ceiling_scale=0, **variant)["baseline"]
        source = f"mean NPL {most:.1%}"
        yield Figure(f"US, {words}: no new loans at all", most / base, "×", source)

    cost, shorter = pl.col("cost_of_funds"), {"bank_term": 6, "retail_term": 3}
    dearer = frames["funding"].with_columns(cost + 0.051, asset_return=cost)
    larger = frames["funding"].with_columns(instalment_multiplier=4 / 3)
    together = {"stresses": ["rate"], "ceiling_scale": 0.75, **shorter}
    readings = {
        "new loans due in one quarter": npl(bank_term=1, retail_term=1)["baseline"],
        "the three stresses together": npl(**together)["rate"],
        "old loans' instalments up a third too": npl(funding=larger, **shorter)[
            "baseline"
        ],
        "old loans dearer too": npl(funding=dearer)["baseline"],
    }
    for words, value in readings.items():
        yield Figure(f"US, {words}", value / _means(usual)["baseline"], "×")
    continuous = npl(design="continuous")["baseline"]
    yield Figure("US, continuous design: mean NPL", 100 * continuous, "%")


def _means(run: household.Simulation) -> dict[str, float]:
    return dict(run.risk.filter(level="system").select("scenario", "mean_npl").rows())


def _simulate(bench: Bench, **arguments: object) -> household.Simulation:
    usual = {"draws": bench.scaled(DRAWS, 1000), "survey_period": date(2022, 7, 1)}
    return household.simulate(**_us(bench.work) | usual | arguments)


@cache
def _us(work: Path) -> dict[str, pl.DataFrame]:
    data = Path(os.environ.get("VINTAGELAB_REFERENCE_DATA", "")).absolute()
    if not (folder := data / "households").exists():
        raise Failed(f"there is no {folder}. Set VINTAGELAB_REFERENCE_DATA.")
    book, path = Book(mkdtemp(dir=work)), folder / "scf/SCFP2022.csv.gz"
    for name in ("households", "workers", "cards", "vehicle_loans", "other_loans"):
        book.add("source", name=name, preset=f"scf_{name}", path=path)
    path = folder / "ce/ce_interview.csv.gz"
    book.add("source", name="spending", preset="ce_interview", path=path)
    book.source("labour", "labour", path=folder / "labour/labour_quarterly.csv")
    book.source("funding", "funding", path=folder / "factors/macro_quarterly.csv")
    book.source("macro", "macro", path=data / "macro/fred_qd_quarterly.csv")
    path = folder / "validation/delinquency_quarterly.csv"
    book.source(
        "late", "observed", path=path, columns={"npl": {"sql": "DRCLACBS / 100"}}
    )
    kind = MODEL_KINDS["household.simulate"]
    relations = {"households": kind.relation, **kind.frames, "economy": "marts.macro"}
    with Warehouse.open(book.build().warehouse, read_only=True) as warehouse:
        return {key: warehouse.query(f"from {name}") for key, name in relations.items()}
