"""The allowance in the report and the workbook, on synthetic data."""

import pytest
from openpyxl import load_workbook

from support.reports import Page
from support.synthetic import run_offs
from vintagelab.models import allowance
from vintagelab.pipelines.report.sections.allowance import blocks, finding


@pytest.fixture(scope="module")
def sheets(demo):
    excel = load_workbook(demo.folder / "report.xlsx", read_only=True)

    def lines(name):
        rows = (
            [cell for cell in row if cell is not None] for row in excel[name].values
        )
        return {row[0]: tuple(row[1:]) for row in rows if row}

    return lines


def test_the_waterfall_leads_from_opening_to_closing(demo):
    ((opening, closing),) = demo.rows(
        "select opening_allowance, allowance from results.allowance_info"
    )
    bars = Page.of(demo).chart_data("step", "amount", "start", "end")
    assert (bars["step"][0], bars["step"][-1]) == (
        "30 September 2024",
        "31 December 2024",
    )
    assert (bars["end"][0], bars["end"][-1]) == pytest.approx((opening, closing))
    # Each step sets out from the one before, and the last arrives at the closing.
    assert [*bars["start"][1:-1], closing] == pytest.approx(bars["end"][:-1], abs=1)


def test_the_overlay_stands_apart_from_the_models_figure(demo, sheets):
    (auto,) = demo.column(
        "select sum(model_allowance) from results.allowance_segments "
        "where segment = 'auto'"
    )
    gross, model, overlay, total, coverage = sheets("Allowance by stage")["Total"]
    assert overlay == sheets("Overlays")["Used cars"][-1]
    assert overlay == pytest.approx(0.1 * auto, abs=0.02)
    assert (total, coverage) == pytest.approx((model + overlay, total / gross))


def test_the_movements_add_up_to_the_cent_by_stage(sheets):
    lines = sheets("Movements of the allowance")
    assert lines["Movement"] == ("Stage 1", "Stage 2", "Stage 3", "Total")
    *moves, closing = list(lines.values())[list(lines).index("Opening") :]
    assert list(map(sum, zip(*moves, strict=True))) == pytest.approx(closing, abs=0.001)


def test_the_disclosure_agrees_with_the_marts(demo, sheets):
    lines = sheets("Vintage disclosure")
    assert lines["Quality"] == (
        "2024",
        "2023",
        "2022",
        "2021",
        "2020",
        "Revolving",
        "Total",
    )
    (owed,) = demo.column("""
        select sum(outstanding_amount)::double from marts.risk_profile
        where as_of = '2024-12-31'""")
    assert lines["All principal"][-1] == pytest.approx(owed)


def test_cecl_has_no_stages_and_an_overlay_may_take_off():
    cells = run_offs.Loans(run_offs.Story(months=30, loans=100), 0).cells()
    overlay = {"amount": -1234, "reason": "A guarantee"}
    result = allowance.estimate(cells, standard="cecl", overlays=[overlay])
    tables = {b.title: b for b in blocks(result) if hasattr(b, "columns")}
    assert "Stage" not in {c.title for table in tables.values() for c in table.columns}
    assert not any("stage" in title for title in tables)
    assert "under CECL" in finding(result)
    assert "after overlays that take off 1,234" in finding(result)
