"""What the picker offers, and that a segment's view is the segment's own report."""

import pytest

from support.books import Book
from support.reports import AWKWARD, Page
from vintagelab.models.drawing.chart import Chart
from vintagelab.pipelines.report import write_report
from vintagelab.pipelines.report.contents import sections
from vintagelab.pipelines.report.page import picker
from vintagelab.pipelines.report.parts import Table
from vintagelab.pipelines.report.segments import Segment

KIND = "kind_a_b_0_script"
# A product's first and last vintage, its loans a vintage, and the age at which they
# close. One starts late, and one has run off before the end.
PRODUCTS = {"steady": (0, 19, 6, 99), "late": (12, 19, 5, 99), "gone": (0, 2, 4, 6)}


def month(index, day):
    return f"{2022 + index // 12}-{index % 12 + 1:02}-{day}"


def tape(products):
    return [
        {
            "loan_id": f"{product}-{vintage}-{loan}",
            "originated_on": month(vintage, "01"),
            "original_principal": 100 * (1 + loan),
            "as_of": month(vintage + age, 28),
            "principal": (100 - age) * (1 + loan) * (age < life),
            "days_past_due": 30 * max(0, age - vintage % 4) * (loan < 1 + vintage % 2),
            "status": "open" if age < life else "repaid",
            "product": product,
            "branch": f"b{loan}",
        }
        for product in products
        for first, last, loans, life in [PRODUCTS[product]]
        for vintage in range(first, last + 1)
        for loan in range(loans)
        for age in range(min(life + 1, 20 - vintage))
    ]


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("mixed")).policy(segments=["product", "branch"])
    return book.source("tape", "snapshots", tape(PRODUCTS)).build()


def shown(section):
    """The cells of its tables, and the rows of its charts."""
    return {
        block.title: [dict(row) for row in block.rows]
        if isinstance(block, Chart)
        else [[column.text(row) for column in block.columns] for row in block.rows]
        for block in section.blocks
        if isinstance(block, Chart | Table)
    }


def test_a_segment_shows_what_a_book_of_its_loans_alone_would(mixed, book):
    book.source("tape", "snapshots", tape(["late"])).build()
    with (
        mixed.reader() as both,
        book.reader() as alone,
    ):
        wholes = {section.title: section for section in sections(both)}
        expected = {section.title: section for section in sections(alone)}
        for title in ("The book", "Vintages", "Roll rates", "Indicators"):
            own = wholes[title].for_segment(Segment("product", "late"))
            assert shown(own) == shown(expected[title]) != shown(wholes[title])
            told = [text.replace("segment", "book") for text in own.findings]
            assert told == list(expected[title].findings)
        own = wholes["Reconciliation"].for_segment(Segment("product", "late"))
        assert shown(own) == shown(expected["Reconciliation"])


def test_too_many_segments_leave_the_largest_of_each_attribute(
    mixed, monkeypatch, tmp_path
):
    monkeypatch.setattr(picker, "MOST_SEGMENTS", 6)
    with mixed.reader() as warehouse:
        page = Page(write_report(warehouse, tmp_path / "r.html").read_text("utf-8"))
        # "b0" and "steady" have 20 × 21 / 2 cells each, and "b1" as many again.
        monkeypatch.setattr(picker, "MOST_CELLS", 3 * 210 - 1)
        few = picker.offered(warehouse)
    assert [segment.value for segment in few] == ["b0", "steady"]
    assert list(page.views) == [
        *("branch: b0", "branch: b1", "branch: b2"),
        *("product: gone", "product: late", "product: steady"),
    ]
    assert "3 more, not in this file" in page.text
    assert "b5" in [row[0] for row in page.rows]
    gone = page.pick("product: gone").text
    assert "Nothing is outstanding at 31 August 2023" in gone
    assert "A vintage of this segment has 4 loans on average" in gone


def test_each_awkward_segment_has_its_own_numbers_and_breaches(awkward):
    page = Page.of(awkward)
    for place, text in enumerate(AWKWARD):
        own = page.pick(f"{KIND}: {text}")
        assert own.chart_data("npl")["npl"] == [place / 10] * 14 + [(place + 1) / 10]
        # Only the last, at 90%, is past the limit of 85%.
        assert ("is breached for" in own.text) == (text == AWKWARD[-1])
        row = [text, "150", "15,000", "11.11%", f"{place + 1}0.00%"]
        assert [*row, f"{10 * place}.00%", "0.00%"] in page.rows


def test_a_triangles_segments_go_by_their_weight(book, monkeypatch):
    cells = """
        vintage,age,value,weight,segment
        2024-01-01,0,0.01,100,cards
        2024-01-01,0,0.02,900,homes"""
    book.source("cells", "triangle", cells).build()
    monkeypatch.setattr(picker, "MOST_SEGMENTS", 1)
    with book.reader() as warehouse:
        assert picker.offered(warehouse) == [Segment("segment", "homes")]
        assert picker.count_segments(warehouse) == {"segment": 2}
