"""Forecasts through a refresh: from a scenario file to the report."""

from dataclasses import replace
from datetime import date

import polars as pl
import pytest
from openpyxl import load_workbook

from support.reports import Page
from support.synthetic import forecast_books as books
from vintagelab.models.drawing.formats import Calendar
from vintagelab.models.forecast import ExpectedLoss
from vintagelab.pipelines.demo import Spell, macro_series
from vintagelab.pipelines.report import stored
from vintagelab.pipelines.report.sections.forecast import losses, section, stress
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


@pytest.fixture(scope="module")
def model(demo):
    with demo.reader() as warehouse:
        return stored.read_stored(warehouse, ExpectedLoss, "weighted")[0]


def test_the_range_and_the_stress_paths_reach_the_page_and_the_workbook(demo):
    page = Page.of(demo)
    ((lower, upper),) = demo.rows("select lower, upper from results.forecast_weighted")
    assert f"{lower:,.0f} to {upper:,.0f}" in page.text
    (rate,) = demo.column("""
        select sum(written_off_amount - recovered_amount) / max(outstanding_amount)
        from results.forecast_paths
        where scenario = 'The last recession' and period < '2027-04-01'""")
    assert f"and {rate:.2%} of principal in nine quarters" in page.text
    sheet = load_workbook(demo.folder / "report.xlsx", read_only=True)[
        "Stress paths by quarter"
    ]
    rates = {row[:2]: row[-1] for row in sheet.values}
    assert rates["The last recession", 9] == pytest.approx(rate)


def test_a_warning_is_a_caution_unless_the_result_is_stale(model):
    lines = pl.lit("Plain.\nWarning: the book shows no link.")
    weighted = model.result.weighted.with_columns(assumptions=lines)
    warned = replace(model, result=replace(model.result, weighted=weighted))
    assert list(losses.cautions(warned)) == ['Model "losses": The book shows no link.']
    assert not list(losses.cautions(replace(warned, is_stale=True)))


def test_an_earlier_releases_result_is_shown_with_what_it_has(model):
    now, calendar = model.result, Calendar(1)
    lacking = dict.fromkeys(("lower", "upper", "level", "tail_loss", "undrawn_loss"))
    weighted = now.weighted.with_columns(**lacking)
    then = ExpectedLoss(weighted, now.scenarios, now.losses, now.losses_by_segment)
    figures, *blocks = losses.blocks(then, calendar)
    assert figures.values["Lifetime loss"] == f"{weighted['loss_lifetime'][0]:,.0f}"
    assert "% range" not in str([figures, *losses.findings(then, calendar), *blocks])
    assert not [*stress.blocks(then, calendar, ""), *stress.findings(then)]
