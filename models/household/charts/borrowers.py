"""Who the surveyed borrowers are."""

from collections.abc import Iterator, Mapping

import polars as pl

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart
from vintagelab.models.household.tables import DEBTOR_TYPES, QUARTILES, SimulationFrames

JOB_MEASURES = {
    "unemployment_rate": "Unemployment rate",
    "job_loss": "Job loss in a quarter",
    "job_finding": "Job finding in a quarter",
    "income_volatility": "Yearly volatility of pay",
    "replacement_ratio": "Pay kept out of work",
    "earnings": "Monthly earnings",
}
CUSTOMER_MEASURES = {
    "income": "Monthly income",
    "debt_to_income": "Debt to yearly income",
    "debt_service_to_income": "Debt service to income",
}
MONEY = ("earnings", "income")
BY_TYPE = pl.col("debtor_type").cast(pl.Enum(DEBTOR_TYPES))
BY_LENDER = pl.col("level") != "system", pl.col("portfolio")
_ROW_HEIGHT = 28


def job_risk(simulation: SimulationFrames) -> Iterator[Chart]:
    rows = simulation.job_risk.sort(BY_TYPE).rename({"debtor_type": "group"})
    yield from _ranges(rows, JOB_MEASURES, "type of debtor")


def customers(simulation: SimulationFrames) -> Iterator[Chart]:
    rows = simulation.customers.sort(BY_LENDER).rename({"portfolio": "group"})
    yield from _ranges(rows, CUSTOMER_MEASURES, "lender")


def quintiles(simulation: SimulationFrames) -> Iterator[Chart]:
    rows = simulation.quintiles.sort(*BY_LENDER, "income_quintile")
    if rows.is_empty():
        return
    fifth = {"field": "income_quintile", "type": "ordinal", "title": "Income quintile"}
    encoding = {
        "y": {"field": "portfolio", "type": "nominal", "title": None, "sort": None},
        "x": charts.value_axis("balance_share", top=1, tickCount=5),
        "color": fifth | {"scale": {"range": list(charts.SEQUENCE[:5])}},
        "order": fifth,
        "tooltip": [
            fifth,
            charts.rate_tip("balance_share", "Share of balances"),
            charts.rate_tip("customer_share", "Share of customers"),
        ],
    }
    height = _ROW_HEIGHT * rows["portfolio"].n_unique() + 60
    yield Chart(
        "Each lender's loans by income quintile",
        "Shares of surveyed balances. Quintiles are of all households, and 1 is the "
        "poorest.",
        {"height": height, "mark": "bar", "encoding": encoding},
        rows.drop("level", "households").to_dicts(),
    )


def _ranges(
    rows: pl.DataFrame, measures: Mapping[str, str], by: str
) -> Iterator[Chart]:
    named = dict(zip(("lower", "median", "upper"), QUARTILES, strict=True))
    for measure, title in measures.items():
        drawn = (
            rows.drop_nulls(measure)
            .group_by("group", maintain_order=True)
            .agg(
                pl.col(measure).filter(quantile=level).first().alias(name)
                for name, level in named.items()
            )
        )
        if drawn.is_empty():
            continue
        is_rate = measure not in MONEY
        tip = charts.rate_tip if is_rate else charts.whole_tip
        lower, median = (
            charts.value_axis(name, rate=is_rate, tickCount=4)
            for name in ("lower", "median")
        )
        bar = {"type": "bar", "color": charts.SKY, "height": 10}
        dot = {"type": "circle", "color": charts.INK, "size": 70, "opacity": 1}
        layers = [
            {"mark": bar, "encoding": {"x": lower, "x2": {"field": "upper"}}},
            {"mark": dot, "encoding": {"x": median}},
        ]
        encoding = {
            "y": {"field": "group", "type": "nominal", "title": None, "sort": None},
            "tooltip": [tip(name, name.capitalize()) for name in named],
        }
        height = _ROW_HEIGHT * drawn.height + 30
        yield Chart(
            f"{title}, by {by}",
            "The middle half of households, and the median.",
            {"height": height, "encoding": encoding, "layer": layers},
            drawn.to_dicts(),
            half_width=True,
        )
