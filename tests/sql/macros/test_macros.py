"""The table macros, against sums over the slow version's loans."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

import pytest

from support.books import Book
from support.slow import marts as slow_marts
from support.slow.agreement import assert_same_rows
from support.slow.loans import Rules, slow_book
from support.synthetic.messy_tapes import END, MONTHLY, messy_tape
from support.synthetic.stories import loan, row
from vintagelab.warehouse import WarehouseError

PAST = date(2021, 2, 10)
# `product` is a segment in the config, and `region` and `lender` are not.
ROWS = ["month", "quarter", "year", "product", "region", "lender"]
SPANS = {"month": 1, "quarter": 3, "year": 12}
TAPE = messy_tape(40)
SLOW = slow_book(TAPE, Rules())


@pytest.fixture(scope="module")
def messy(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("macros")).policy(segments=["product"])
    return book.source("tape", "snapshots", TAPE).build()


def labelled(mart, rows_by):
    """The slow mart's cells, each with the label of its row."""
    book = replace(SLOW, rules=Rules(segments=[rows_by]))
    for cell in mart(book, by_segment=rows_by not in SPANS):
        day = cell["vintage"]
        labels = {
            "month": f"{day:%Y-%m}",
            "quarter": f"{day.year}Q{(day.month + 2) // 3}",
            "year": str(day.year),
        }
        yield labels.get(rows_by) or cell["segment"], cell


def pooled(cells, measure):
    fractions = [slow_marts.fraction(cell, measure) for cell in cells]
    numerator, denominator = map(sum, zip(*fractions, strict=True))
    value = slow_marts.ratio(numerator, denominator)
    return {"numerator": numerator, "denominator": denominator, "value": value}


def slow_curves(measure, rows_by, end):
    cells, vintages = defaultdict(list), defaultdict(set)
    for label, cell in labelled(slow_marts.risk_profile, rows_by):
        if MONTHLY.period(cell["as_of"]) <= end:
            cells[label, cell["age"]].append(cell)
            vintages[label].add(MONTHLY.period(cell["vintage"]))
    for (label, age), members in cells.items():
        if span := SPANS.get(rows_by):
            last_month = min(vintages[label]) // span * span + span - 1
            if last_month + age > end or len(members) < len(vintages[label]):
                continue
        yield {"vintage": label, "age": age, **pooled(members, measure)}


def unpivoted(lines):
    return {
        (line["vintage"], column): value
        for line in lines
        for column, value in line.items()
        if column != "vintage" and value is not None
    }


@pytest.mark.parametrize(
    ("rows_by", "basis"), [*((rows, "amount") for rows in ROWS), ("year", "loans")]
)
def test_vintage_table_at_a_past_date(messy, rows_by, basis):
    lines = defaultdict(lambda: defaultdict(int))
    for label, cell in labelled(slow_marts.vintage_matrix, rows_by):
        if cell["as_of"] == date(2021, 2, 28):
            lines[label][cell["risk_class"]] += cell[basis]
            lines[label]["originated_amount"] += cell["amount"]
            lines[label]["originated_loans"] += cell["loans"]
    expected = [
        {"vintage": label, "as_of": date(2021, 2, 28), **sums}
        | {c: float(sums[c] / sums[f"originated_{basis}"]) for c in MONTHLY.classes}
        for label, sums in lines.items()
    ]
    found = messy.records(f"from vintage_table('{PAST}', '{rows_by}', '{basis}')")
    assert_same_rows(found, expected, ["vintage"])
    assert list(found[0])[-9:] == MONTHLY.classes


def test_vintage_table_shows_the_latest_month_by_value_unless_told(messy):
    told = f"from vintage_table('{MONTHLY.last_day(END)}', 'month', 'amount')"
    assert messy.rows("from vintage_table()") == messy.rows(told)


@pytest.mark.parametrize(
    ("rows_by", "measure"), list(zip(ROWS, slow_marts.MEASURES, strict=False))
)
def test_curves_at_a_past_date(messy, rows_by, measure):
    found = messy.records(f"from curves('{measure}', '{rows_by}', '{PAST}')")
    expected = slow_curves(measure, rows_by, MONTHLY.period(PAST))
    assert_same_rows(found, expected, ["vintage", "age"])


def test_triangle_has_a_column_for_each_age(messy):
    found = messy.records("from triangle(rows_by := 'quarter')")
    expected = {
        (cell["vintage"], str(cell["age"])): cell["value"]
        for cell in slow_curves("npl_ratio", "quarter", END)
        if cell["value"] is not None
    }
    assert unpivoted(found) == pytest.approx(expected, rel=1e-12)
    ages = [int(column) for column in list(found[0])[1:]]
    assert ages == list(range(len(ages)))


@pytest.mark.parametrize("rows_by", ["month", "year", "region"])
def test_calendar_triangle_holds_all_granted_by_each_date(messy, rows_by):
    cells = defaultdict(list)
    for label, cell in labelled(slow_marts.risk_profile, rows_by):
        cells[label, str(cell["as_of"])].append(cell)
    expected = {key: pooled(some, "bad_share")["value"] for key, some in cells.items()}
    found = messy.records(f"from calendar_triangle('bad_share', '{rows_by}')")
    assert unpivoted(found) == pytest.approx(expected, rel=1e-12)


def test_a_twins_macro_splits_by_an_attribute_that_is_no_segment(messy):
    book = replace(SLOW, rules=Rules(segments=["region"]))
    assert_same_rows(
        messy.records("""
            select * exclude segment_key
            from marts.risk_profile_by_segment(attribute := 'region')"""),
        slow_marts.risk_profile(book, by_segment=True),
        ["segment", "vintage", "as_of"],
    )


def test_a_quarter_has_a_cell_once_its_last_month_has_reached_the_age(book):
    """The tape ends in April, and nothing was granted in March."""
    february = date(2024, 2, 10)
    tape = loan("january", row(), row(95), row(95), row(95))
    tape += loan("february", None, row(), row(), row(95), originated_on=february)
    book.source("tape", "snapshots", tape).build()

    curves = "select vintage, age, value from curves('default_loan_share', {})"
    quarters = [("2024Q1", 0, 0), ("2024Q1", 1, 0.5)]
    assert book.rows(curves.format("'quarter'")) == quarters
    assert book.rows(curves.format("'quarter', '2024-03-31'")) == quarters[:1]
    assert book.rows(curves.format("'quarter', '2024-02-29'")) == []
    assert book.rows(curves.format("'year'")) == []


def test_a_quarterly_book_counts_ages_in_quarters(book):
    tape = loan("first", *[row()] * 3, *[row(95)] * 12)
    tape += loan("last", *[None] * 9, *[row()] * 6, originated_on=date(2024, 10, 1))
    book.source("tape", "snapshots", tape).policy(frequency="quarter").build()

    assert book.rows("from triangle()") == [
        ("2024Q1", 0, 1, 1, 1, 1),
        ("2024Q4", 0, 0, None, None, None),
    ]
    years = book.rows("from triangle(rows_by := 'year')")
    assert years == [("2024", 0, 0.5, None, None, None)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("vintage_table('2019-10-31')", "No data for the database date 2019-10-31"),
        ("triangle(database_date := '2022-01-01')", "from 2019-11-01 to 2021-12-31"),
        ("vintage_table(basis := 'value')", "basis is 'amount' or 'loans'"),
        ("curves('npl')", "no measure npl. It has: bad_loan_share, bad_share"),
        ("curves(rows_by := 'colour')", "no attribute colour. They have: .*region"),
        ("vintage_table(rows_by := 'it''s')", "no attribute it's"),
        (
            "vintage_table('2999-01-31', analysis_date := '2998-01-01')",
            "analysis date is before the database date",
        ),
    ],
)
def test_a_wrong_argument_is_an_error_and_not_an_empty_table(messy, call, message):
    with pytest.raises(WarehouseError, match=message):
        messy.rows(f"from {call}")
