"""From lenders' reports with a planted threshold, and from real ones, to the page."""

import numpy as np
import pytest

from support.books import Book
from support.real.lenders import farm_credit
from support.reports import Page, findings_of
from vintagelab.pipelines.report.parts import Table
from vintagelab.pipelines.report.sections.threshold.thresholds import section
from vintagelab.warehouse import Warehouse

QUARTERS = [
    f"{year}Q{quarter}" for year in range(2005, 2015) for quarter in range(1, 5)
]


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """A point of the gap takes 0.3 points off the rate at a solvency of up to 8, and
    0.05 above it. In the last quarter the first three lenders are that weak."""
    rng = np.random.default_rng(0)
    gaps = 2 * np.sin(np.arange(41) / 3)
    solvency = rng.integers(6, 16, (20, 40))
    solvency[:, -1] = [7] * 3 + [12] * 17
    slopes = np.where(solvency <= 8, -0.003, -0.0005)
    rates = 0.02 + slopes * gaps[:-1] + rng.normal(0, 1e-6, solvency.shape)
    reports = [
        {"lender": f"<b>{n}", "period": period, "default_rate": rates[n, t]}
        | {"solvency": solvency[n, t], "loans": 100, "category": "ab"[n % 2]}
        for n in range(20)
        for t, period in enumerate(QUARTERS)
    ]
    macro = [
        {"period": p, "gap": g}
        for p, g in zip(["2004Q4", *QUARTERS], gaps, strict=True)
    ]
    book = Book(tmp_path_factory.mktemp("thresholds"))
    book.source("reports", "lender_panel", reports).source("macro", "macro", macro)
    book.sections["panel"] = {
        "cycle_series": "gap",
        "cycle": "given",
        "recessions": [["2008-01-01", "2009-06-30"], ["1990-01-01", "1991-01-01"]],
    }
    panel = {"kind": "threshold.panel", "by": "solvency", "controls": [], "grid": "all"}
    paths = {"slump": [-4, -4], "dip": [0, 0]}
    book.add("model", name="weak", draws=39, stress=paths, **panel)
    series = {"kind": "threshold.series", "segment_by": "category"}
    book.add("model", name="untested", draws=0, **series)
    book.refresh()
    return book


def test_the_findings_give_the_planted_threshold_and_slopes(planted):
    told = " ".join(findings_of(planted))
    assert (
        "When solvency is at most 8, a rise of one point in gap 1 quarter earlier "
        "moves the default rate by −0.3 percentage points, against −0.05 otherwise."
    ) in told
    assert "cannot be told from 0" not in told
    assert "held 3 of 20 lenders, with 15.00% of the market" in told
    assert 'Model "untested": No test was run' in told
    assert "a threshold in the previous quarter's default rate, so" in told


def test_the_page_names_the_cyclical_lenders_and_shades_the_recession(planted):
    page = Page.of(planted)
    now = [row[0] for row in page.rows if row[2:3] == ["7"] and row[-1] == "5.00%"]
    assert now == ["<b>0", "<b>1", "<b>2"]
    assert 'Buffers for the path "slump"' in page.text
    shaded = {
        (
            layer["encoding"]["x"]["datum"]["year"],
            layer["encoding"]["x2"]["datum"]["year"],
        )
        for chart in page.drawings["charts"]
        for layer in chart["spec"].get("layer", [])
        if layer["mark"]["type"] == "rect" and "datum" in layer["encoding"]["x"]
    }
    assert shaded == {(2008, 2009)}


def test_the_page_sets_the_linear_model_and_the_worst_seen_beside_the_fit(planted):
    page = Page.of(planted)
    rows = {row[0]: row for row in page.rows if row}
    # The noise is a millionth, so the planted threshold explains everything.
    weak = rows["Threshold, regime 1"]
    assert (weak[2], weak[-1]) == ("−0.3", "1.000")
    assert ["Linear", "always"] in [row[:2] for row in page.rows]
    solvency = next(row for row in page.rows if row[:2] == ["solvency", "800"])
    assert (solvency[4], solvency[-1]) == ("6", "15")
    # Two quarters at a gap of -4, where it was 2 sin(13) = 0.84, for 3 weak lenders and
    # 17 sound: 2 * 4.84 * (3 * 0.003 + 17 * 0.0005) / 20 * 0.45.
    assert (rows["slump"][2], rows["slump"][-1]) == ("0.38%", "No")
    assert rows["dip"][-1] == "Yes"
    assert 'The buffers for the path "dip" are' in page.text
    assert 'The buffers for the path "slump" are' not in page.text


def test_fits_stored_without_the_newer_frames_are_still_reported(planted, tmp_path):
    book = planted.copy(tmp_path / "earlier")
    with Warehouse.open(book.warehouse) as warehouse:
        for frame in ("linear", "statistics", "backtests"):
            warehouse.execute(f"drop view results.threshold_{frame}")
            warehouse.execute(f"drop view results.threshold_{frame}_by_segment")
        blocks = section(warehouse).blocks
    titles = [block.title for block in blocks if isinstance(block, Table)]
    assert "Regimes of each category" in titles
    assert "Summary statistics" not in titles


@pytest.mark.long
def test_real_call_reports_reach_the_report(book, reference_data):
    farm_credit(book, reference_data, recessions=[["2007-12-01", "2009-06-30"]])
    takeaways = {"breaks": ["2010-01-01"], "holdouts": 5, "compare": ["nonaccrual"]}
    book.add("model", name="two", kind="threshold.panel", draws=39, **takeaways)
    both = ["default_rate_lag", "gap_lag"]
    book.add("model", name="four", kind="threshold.panel", by=both, grid=30, draws=0)
    each = {"segment_by": "category", "by": "system_rate_lag"}
    book.add("model", name="all", kind="threshold.series", draws=39, **each)
    book.refresh()
    page = Page.of(book)
    assert "Fitted to 8,186 rows of 217 lenders from 2000 Q2 to 2024 Q3" in page.text
    assert "The fit leaves out 2020-07" in page.text  # and its 68 rows, of 8,254
    for words in (
        "Mean absolute error, linear",
        "nonaccrual",
        "a lender's default rate in the previous quarter",
        "real_gdp against its trend 1 quarter earlier",
        "Regimes of each category",
        "Slopes by category",
        "Four regimes against two",
    ):
        assert words in page.text
    assert not {"default_rate_lag", "gap_lag", "growth_2"} & set(page.text.split())
    assert sum(row[0].endswith(", cyclical") for row in page.rows if row) == 3
