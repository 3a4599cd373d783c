"""The sections on roll rates, indicators and the reconciliation."""

import shutil

import pytest

from support.books import Book
from support.tapes import JANUARY, LOANS, tape
from vintagelab.pipelines.report.parts import Figures, Notice, Table
from vintagelab.pipelines.report.sections.flows import (
    indicators,
    reconciliation,
    roll_rates,
)
from vintagelab.warehouse import Warehouse

# In March A prepays 100 beyond its instalment, B defaults and C has no row.
TAPE = """
    loan_id,originated_on,original_principal,term_months,interest_rate,as_of,principal,days_past_due
    A,2024-02-01,1000,10,0,2024-02-29,1000,0
    B,2024-02-01,200,,,2024-02-29,200,0
    C,2024-02-01,800,,,2024-02-29,800,0
    A,2024-02-01,1000,10,0,2024-03-31,800,0
    B,2024-02-01,200,,,2024-03-31,200,95
"""


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("small")).source("tape", "snapshots", TAPE)
    return book.policy(vanished="carry").build().warehouse


def read(module, path):
    with Warehouse.open(path, read_only=True) as warehouse:
        return module.section(warehouse)


def block(section, kind):
    return next(block for block in section.blocks if isinstance(block, kind))


def lines(section):
    table = block(section, Table)
    return [[column.text(row) for column in table.columns] for row in table.rows]


def test_the_matrix_is_by_balance_and_a_large_gap_is_a_caution(small):
    section = read(roll_rates, small)
    titles = [column.title for column in block(section, Table).columns]
    (row,) = (dict(zip(titles, line, strict=True)) for line in lines(section))
    shares = [row[title] for title in ("0–30", "91–120", "181+", "Not reported")]
    assert shares == ["50.00%", "10.00%", "0.00%", "40.00%"]
    assert "In March 2024, 33.33% of the loans" in section.cautions[0]


def test_rates_are_annual_and_say_what_they_cover(small):
    section = read(indicators, small)
    cdr, cpr = 1 - (1 - 200 / 1200) ** 12, 1 - (1 - 100 / 900) ** 12
    assert section.findings == [
        f"Performing principal defaulted at {cdr:.2%} a year and "
        f"prepaid at {cpr:.2%} a year (March 2024)."
    ]
    assert "50.00% of performing loans have them" in section.blocks[0]
    assert "Loss severity" not in block(section, Figures).values


def test_the_statement_adds_up_down_the_page(small):
    section = read(reconciliation, small)
    assert lines(section) == [
        ["Opening balance", "0.00", "2,000.00"],
        ["New lending", "2,000.00", "0.00"],
        ["Repayments", "0.00", "−200.00"],
        ["Closing balance", "2,000.00", "1,800.00"],
        ["Carried over a gap", "0.00", "−800.00"],
        ["Total on the tape", "2,000.00", "1,000.00"],
    ]
    assert "to the cent in the 2 months reported" in section.blocks[0]
    assert not section.cautions


def test_a_broken_tie_is_told_at_the_top(small, tmp_path):
    with Warehouse.open(shutil.copy(small, tmp_path)) as warehouse:
        warehouse.execute("update marts.reconciliation set is_tied = month(as_of) = 2")
        section = reconciliation.section(warehouse)
    assert "do not tie to the tape at 31 March 2024" in block(section, Notice).text
    assert section.cautions


def test_one_month_by_count_has_a_reconciliation_and_no_rates(book):
    rows = tape(*JANUARY).replace("principal", "unused")
    book.source("loans", "loans", LOANS)
    book.source("tape", "snapshots", rows).build()
    assert read(roll_rates, book.warehouse) is None
    assert read(indicators, book.warehouse) is None
    assert lines(read(reconciliation, book.warehouse))[-1] == ["Loans on the tape", "2"]
