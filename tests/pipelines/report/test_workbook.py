from datetime import date, datetime
from decimal import Decimal
from functools import partial
from io import BytesIO
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from support.reports import AWKWARD, findings_of
from vintagelab.models.drawing import formats
from vintagelab.pipelines.report import workbook
from vintagelab.pipelines.report.parts import Column, Section, Table
from vintagelab.pipelines.report.workbook import sheets
from vintagelab.pipelines.report.workbook.cells import cell_of


@pytest.fixture(scope="module")
def excel(awkward):
    return load_workbook(awkward.folder / "report.xlsx")


def body(sheet):
    """From the header down."""
    width = sum(cell.value is not None for cell in sheet[4])
    rows = sheet.iter_rows(min_row=4, max_col=width, values_only=True)
    return [list(row) for row in rows]


def rendered(book, *tables):
    with book.reader() as warehouse:
        content = workbook.render(warehouse, [Section("Mine", tables)])
    return load_workbook(BytesIO(content))


def test_it_opens_with_the_findings_and_links_to_every_sheet(awkward, excel):
    assert excel.sheetnames[:2] == ["Findings", "Contents"]
    assert excel["Findings"]["A1"].value == "</title>=Łódź"
    told = [cell.value for cell in excel["Findings"]["B"] if cell.value]
    assert told == findings_of(awkward)
    links = [cell.hyperlink.location for cell in excel["Contents"]["A"][4:]]
    assert links == [f"'{name}'!A1" for name in excel.sheetnames[2:]]


def test_a_triangle_has_real_numbers_and_dates_and_an_empty_future(excel):
    sheet = excel["Bad share"]
    header, *rows = body(sheet)
    assert header == ["Vintage", "Loans", "Granted", *range(15)]
    # 4 loans in 10 are in default on average, and 5 in the last month.
    for vintage, row in enumerate(rows):
        first_day = datetime(2023 + vintage // 12, vintage % 12 + 1, 1)
        shares = [0.4] * (14 - vintage) + [0.5] + [None] * vintage
        assert row == [first_day, 90, 9000, *shares]
    looks = [sheet[place].number_format for place in ("A5", "C5", "D5")]
    assert looks == ["mmm yyyy", "#,##0", "0.00%"]
    assert sheet.freeze_panes == "D5"
    (shading,) = sheet.conditional_formatting
    assert (shading.sqref, shading.rules[0].type) == ("D5:R19", "colorScale")


def test_awkward_text_stays_text(awkward, excel):
    rows = body(excel["NPL ratio by segment"])[1:]
    latest = {row[1]: row[-1] for row in rows}
    assert latest == {text: (place + 1) / 10 for place, text in enumerate(AWKWARD)}
    (breach,) = body(excel["Open breaches"])[1:]
    assert breach[:6] == [
        "@cap'] <i>",
        "__proto__",
        "alarm",
        0.9,
        0.85,
        "+O'Brien",
    ]
    with ZipFile(awkward.folder / "report.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_a_missing_month_is_empty_and_a_count_has_no_amounts(book):
    tape = """loan_id,originated_on,as_of,days_past_due
        a,2024-01-05,2024-01-31,0
        b,2024-01-05,2024-01-31,0
        c,2023-12-05,2024-01-31,0
        a,2024-01-05,2024-03-31,0
        b,2024-01-05,2024-03-31,91
        c,2023-12-05,2024-03-31,0"""
    excel = rendered(book.source("tape", "snapshots", tape).build())
    assert body(excel["Bad share (by count)"]) == [
        ["Vintage", "Loans", "Note", 0, 1, 2, 3],
        [datetime(2023, 12, 1), 1, "Survivors only", None, 0, None, 0],
        [datetime(2024, 1, 1), 2, None, 0, None, 0.5, None],
    ]
    assert body(excel["Bad share by year"])[1:] == [
        ["2023 (survivors)", None, 0, None, 0],
        ["2024", 0, None, 0.5, None],
    ]
    assert [row[1] for row in body(excel["The book by date"])[1:]] == [3, None, 3]


@pytest.mark.parametrize(
    ("show", "value", "expected"),
    [
        (formats.percent, 0.123456, (0.123456, "0.00%")),
        (formats.percent, -0.00001234, (-0.00001234, "0.000%")),
        (formats.amount, Decimal("2500000.25"), (2500000.25, "#,##0")),
        (formats.whole, 1234567, (1234567, "#,##0")),
        (formats.whole, 0.3, (0.3, "#,##0")),
        (partial(formats.fixed, places=3), -1.23456, (-1.23456, "#,##0.000")),
        (partial(formats.fixed, places=3), 0.00002, (0.00002, "#,##0.000")),
        (lambda gap: formats.fixed(100 * gap), 0.042234, (4.22, "#,##0.00")),
        (lambda gap: formats.fixed(100 * gap), 0.00001, (0, "#,##0.00")),
        (lambda _: "<0.001", 0.00001, ("<0.001", "")),
        (formats.percent, float("nan"), (None, "")),
        (None, "007", ("007", "")),
        (formats.day, date(2024, 2, 29), (date(2024, 2, 29), "d mmm yyyy")),
        (formats.Calendar(3).label, date(2024, 4, 1), (date(2024, 4, 1), 'yyyy" Q2"')),
        (formats.Calendar(1).label, date(1899, 4, 1), ("April 1899", "")),
    ],
)
def test_a_cell_holds_the_number_that_the_page_shows(show, value, expected):
    assert cell_of(Column("x", "X", show), {"x": value}) == expected


def test_excels_limits_lose_nothing(awkward, monkeypatch):
    texts = ["bell\x07 _x0041_ tab\t", "😀" * 20_000, "x" * 32_767, "y" * 40_000]
    titles = [
        "History",
        "a/b:c[d]*?'",
        "A b c d",
        "x" * 40,
        "x" * 41,
        "😀",
        "Long text",
    ]
    wide = [Column(str(n), f"C{n}", formats.whole) for n in range(6)]
    grid = [{str(n): 10 * row + n for n in range(6)} for row in range(20)]
    monkeypatch.setattr(sheets, "MOST_ROWS", 15)
    monkeypatch.setattr(sheets, "MOST_COLUMNS", 5)
    excel = rendered(
        awkward,
        Table("Texts", [Column("text", "Text")], [{"text": text} for text in texts]),
        Table("Grid", wide, grid),
        *(Table(title, wide[:1], grid[:1]) for title in titles),
    )
    assert excel.sheetnames[-8:] == [
        *("History (2)", "a b c d", "A b c d (2)", "x" * 30 + "…", "x" * 26 + "… (2)"),
        *("Table", "Long text (2)", "Long text"),
    ]
    assert [sheet["A1"].value for sheet in excel.worksheets[-8:-1]] == titles

    control, emoji, longest, too_long = (row[0] for row in body(excel["Texts"])[1:])
    assert (unescape(control)[:5], longest) == (texts[0][:5], texts[2])
    assert "in full as text 1" in emoji
    assert "in full as text 2" in too_long
    pieces = body(excel["Long text"])[1:]
    joined = ["".join(row[2] for row in pieces if row[0] == n) for n in (1, 2)]
    assert joined == [texts[1], texts[3]]

    parts = [body(excel[f"Grid, part {n} of 4"]) for n in range(1, 5)]
    assert [len(part) for part in parts] == [16, 16, 6, 6]
    assert parts[3][0][:2] == ["C0", "C5"]
    values = {value for part in parts for row in part[1:] for value in row}
    assert values - {None} == {value for row in grid for value in row.values()}
