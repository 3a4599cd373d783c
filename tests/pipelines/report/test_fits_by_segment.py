"""Fits made by segment are drawn side by side, and follow the picker."""

import pytest

from support.books import Book
from vintagelab.models.drawing.chart import Chart
from vintagelab.pipelines.report.parts import Table
from vintagelab.pipelines.report.sections.apc import components
from vintagelab.pipelines.report.sections.monitoring import backtest
from vintagelab.pipelines.report.segments import Segment

CALM, STRUCK = "=1+1", "O'Brien\"; drop table x"
MONTHS, CRISIS = 18, 14


def month(number):
    return f"{2020 + number // 12}-{number % 12 + 1:02}-28"


def in_default(product, vintage, period):
    """Of ten loans: one, two after a year, and four more in one product's crisis."""
    return 1 + (period - vintage > 12) + 4 * (product == STRUCK and period == CRISIS)


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    tape = [
        {
            "loan_id": f"{product}-{vintage}-{loan}",
            "originated_on": month(vintage),
            "original_principal": 100,
            "predicted_pd": 0.1,
            "product": product,
            "as_of": month(period),
            "principal": 100,
            "days_past_due": 120 * (loan < in_default(product, vintage, period)),
        }
        for product in (CALM, STRUCK)
        for vintage in range(MONTHS)
        for period in range(vintage, MONTHS)
        for loan in range(10)
    ]
    book = Book(tmp_path_factory.mktemp("segments")).source("tape", "snapshots", tape)
    fit = {"kind": "apc.intrinsic", "window": "all", "spec": "AP"}
    book.policy(segments=["product"]).add("model", name="all", **fit)
    book.add("model", name="each", segment_by=["product"], **fit).refresh()
    with book.reader() as opened:
        yield opened


def titled(section):
    return {b.title: b for b in section.blocks if isinstance(b, Chart | Table)}


def test_the_whole_book_sets_the_segments_side_by_side(warehouse):
    rows = titled(components.section(warehouse))["The period effect by product"].rows
    worst = max(rows, key=lambda row: row["effect"])
    assert (worst["segment"], worst["place"]) == (STRUCK, "2021-03")
    calm = [row["effect"] for row in rows if row["segment"] == CALM]
    assert calm == pytest.approx([0] * MONTHS, abs=1e-12)


def test_a_segment_gets_its_own_fit_and_findings(warehouse):
    for_segment = components.section(warehouse).for_segment
    struck = for_segment(Segment("product", STRUCK))
    # 40 points in one month of 18, against the mean of them all.
    assert (
        "March 2021. It raised the NPL ratio by 37.78 percentage" in struck.findings[0]
    )
    peak = max(row["estimate"] for row in titled(struck)["Period"].rows)
    assert peak == pytest.approx(0.4 * 17 / 18)
    assert not any('"all"' in getattr(block, "text", "") for block in struck.blocks)
    assert for_segment(Segment("product", "no such")) is None


def test_the_back_test_lights_each_segment(warehouse):
    # Six vintages have a full year, and the crisis falls within that of the last four.
    section = backtest.section(warehouse)
    rows = titled(section)["By segment"].rows
    assert [(row["segment"], row["defaults"], row["light"]) for row in rows] == [
        (f"product: {CALM}", 6, "green"),
        (f"product: {STRUCK}", 6 + 4 * 4, "red"),
    ]
    assert section.for_segment(Segment("product", STRUCK)).attention
    assert not section.for_segment(Segment("product", CALM)).attention
