"""Forecasts through a refresh: from a scenario file to the report."""

from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from support.reports import Page
from support.synthetic import forecast_books as books
from vintagelab.pipelines.demo import Spell, macro_series
from vintagelab.pipelines.report.sections.forecast import section
from vintagelab.pipelines.report.segments import Segment

WORLD = books.world(48, recession=Spell(date(2011, 7, 1), date(2012, 9, 1), 3, 4))
NAME = "<b>Severe</b>"


@pytest.mark.long
def test_a_scenario_file_reaches_the_report(book):
    tape = books.tape(WORLD, 5_000, seed=0).drop("vintage", "period")
    tape.write_parquet(book.folder / "tape.parquet")
    macro = macro_series(WORLD).select("period", "unemployment")
    ahead = replace(WORLD, start=date(2014, 1, 1), months=18).periods()
    path = pl.DataFrame({"scenario": NAME, "period": ahead, "unemployment": 0.12})
    book.source("tape", "snapshots", path="tape.parquet").policy(segments=["product"])
    book.source("macro", "macro", macro.to_dicts())
    book.source("supervisor", "table", path.to_dicts())
    book.add("model", name="curves", kind="forecast.curves", origins=2)
    book.add(
        "model",
        name="losses",
        kind="forecast.expected_loss",
        macro=["unemployment"],
        paths="inputs.supervisor",
        reversion_months=12,
        scenarios=[
            {"name": "Base", "weight": 0.5},
            {"name": NAME, "weight": 0.5, "path": NAME},
        ],
    ).refresh()

    base, severe = book.column(
        "select loss_lifetime from results.forecast_scenarios order by ordering"
    )
    assert severe > base
    page = Page.of(book)
    assert f"{(base + severe) / 2:,.0f}" in page.text
    assert "over the life of the book of December 2013." in page.text
    assert {NAME, "product: auto", "Chain ladder"} <= {row[0] for row in page.rows}
    assert page.chart_data("observed", "forecast", "lower", "upper")

    ours, marts = zip(
        *book.rows("""
        select observed, ever_default_amount_share from results.forecast_observed
        full join marts.risk_profile using (vintage, age)"""),
        strict=True,
    )
    assert ours == pytest.approx(marts)

    with book.reader() as warehouse:
        for_segment = section(warehouse).for_segment
    assert for_segment(Segment("product", "no such")) is None
    of_auto = for_segment(Segment("product", "auto")).blocks
    by_scenario = next(
        b for b in of_auto if getattr(b, "title", "") == "Loss by scenario"
    )
    lifetime = [row["loss"] for row in by_scenario.rows if row["span"] == "Lifetime"]
    assert lifetime == pytest.approx(
        book.column("""
        select sum(loss_lifetime) from results.forecast_losses_by_segment
        where segment = 'auto' group by scenario order by scenario <> 'Base'""")
    )
