"""Flows of books small enough to add up by hand. Each lender is one case."""

import shutil
from datetime import date
from decimal import Decimal

import pytest

from support.books import Book
from support.steps import sql_of
from support.tapes import JANUARY, LOANS, tape
from vintagelab.warehouse import Warehouse

HEADER = (
    "lender,loan_id,originated_on,original_principal,term_months,interest_rate,"
    "as_of,principal,days_past_due,status,lost_principal,sale_proceeds"
)


def loan(lender, name, original, *months, terms=",", granted="2024-01-05"):
    """Rows from January 2024, each "principal,days,status,lost,proceeds" or None."""
    return "".join(
        f"\n{lender},{name},{granted},{original},{terms},2024-{month:02}-28,{row}"
        + "," * (4 - row.count(","))
        for month, row in enumerate(months, start=1)
        if row
    )


def current(*balances):
    return [f"{balance},0" for balance in balances]


TAPE = HEADER + "".join(
    [
        loan("three", 1, 100, *current(100, 100, 100, 100)),
        loan("three", 2, 300, "300,0", None, None, "300,95"),
        loan("three", 3, 600, "600,0", "600,45", "600,0", "600,0"),
        # At no interest over 4 months, 100 of each 400 is due a month.
        loan("early", "on_time", 400, *current(400, 300, 200, 100), terms="4,0"),
        loan("early", "part", 400, *current(400, 240, 160, 80), terms="4,0"),
        loan("early", "full", 400, *current(400, 300), "0,0,repaid", terms="4,0"),
        loan("early", "late", 400, "400,0", "400,9", *current(200, 100), terms="4,0"),
        loan("early", "matures", 400, *current(400, 200), "0,0,repaid", terms="2,0"),
        loan("early", "no_terms", 400, "400,0", "0,0,repaid"),
        # 100,000 over 30 years at 6% pays 599.55 a month, of which 500 is interest.
        loan("annuity", 1, 100000, *current(100000, "98900.45"), terms="360,0.06"),
        loan("bad", "good", 700, *current(700, 700, 700, 700)),
        loan("bad", "twice", 100, "100,0", "100,95", "100,0", "100,95"),
        loan("bad", "sold", 200, "200,0", "200,20", "200,95", "0,120,sold,,50"),
        loan("first", "missed", 100, "100,0", "100,25", "100,56"),
        loan("first", "second", 100, "100,0", "100,0", "100,25", "100,56"),
        loan("first", "repaid", 100, "100,0", "0,0,repaid"),
        loan("first", "unseen", 100, None, None, None, "100,0"),
    ]
)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("small")).source("tape", "snapshots", TAPE)
    return book.policy(segments=["lender"]).build()


def read(book, mart, lender, columns, where="true"):
    return book.rows(
        f"select {columns} from marts.{mart}_by_segment "
        f"where segment = '{lender}' and {where}"
    )


def series(book, mart, lender, column):
    return [value for (value,) in read(book, mart, lender, column)]


def test_three_loans_roll_by_count_and_by_balance(small):
    columns = "to_class, move, loan_share, amount_share"
    assert read(
        small, "roll_rates", "three", columns, "month(as_of) = 2 and loans > 0"
    ) == [
        ("dpd_0_30", "stay", 1 / 3, 0.1),
        ("dpd_31_60", "worse", 1 / 3, 0.6),
        ("not_reported", "not_reported", 1 / 3, 0.3),
    ]


def test_no_loan_rolls_across_a_gap(small):
    into = read(small, "roll_rates", "three", "sum(loans)", "to_class = 'dpd_91_120'")
    assert into == [(0,)]
    assert series(small, "speeds", "three", "new_default_loans") == [0, 0, 0, 0]
    assert series(small, "speeds", "three", "unpaired_default_loans") == [0, 0, 0, 1]


def test_a_return_to_the_first_class_is_a_cure(small):
    where = "move = 'cure' and loans > 0"
    assert read(small, "roll_rates", "three", "as_of, amount", where) == [
        (date(2024, 3, 31), 600)
    ]


def test_prepayment_is_neither_maturity_nor_arrears_paid(small):
    # February: four loans should owe 300 and one 200; "part" is 60 ahead.
    # March: three should owe 200, "part" 160 and "matures" 0; "full" pays its 200.
    smm = [None, 60 / 1400, 200 / 760, 0]
    assert series(small, "speeds", "early", "smm") == pytest.approx(smm)
    cpr = series(small, "vintage_speeds", "early", "cpr")
    assert cpr[1] == pytest.approx(1 - (1 - 60 / 1400) ** 12)
    assert (
        series(small, "speeds", "early", "performing_loans - scheduled_loans")[1] == 1
    )


def test_scheduled_principal_is_an_annuitys(small):
    prepaid = series(small, "speeds", "annuity", "prepaid_amount")[1]
    assert round(prepaid, 2) == Decimal("1000.00")


def test_without_terms_there_is_no_prepayment_speed(small):
    assert series(small, "speeds", "bad", "cpr") == [None] * 4


def test_a_cured_loan_can_default_again(small):
    mdr = [None, 100 / 1000, 200 / 900, 100 / 800]
    assert series(small, "speeds", "bad", "mdr") == pytest.approx(mdr)
    assert series(small, "speeds", "bad", "cdr")[1] == pytest.approx(1 - 0.9**12)
    by_count = series(small, "speeds", "bad", "loan_cdr")[1]
    assert by_count == pytest.approx(1 - (2 / 3) ** 12)
    assert series(small, "speeds", "bad", "cure_rate") == [None, None, 1, 0]
    ever = series(small, "vintage_indicators", "bad", "ever_90_amount_share")
    assert ever == [0, 0.1, 0.3, 0.3]


def test_losses_are_net_of_the_price(small):
    assert series(small, "speeds", "bad", "loss_severity") == [None] * 3 + [150 / 200]
    rate = series(small, "speeds", "bad", "net_loss_rate")
    assert rate == pytest.approx([None, 0, 0, 150 / 1000 * 12])
    assert series(small, "vintage_indicators", "bad", "net_loss_share")[3] == 0.15


def test_first_payment_default_is_judged_at_age_two(small):
    rate = series(small, "vintage_indicators", "first", "fpd_rate")
    assert rate == [None, None, 1 / 3, 1 / 3]


def test_quarterly_rates_compound_four_times_a_year(book):
    gap = [None] * 2
    rows = HEADER + "".join(
        [
            # By March 2 of 12 instalments were due, and by June 5.
            loan("x", 1, 1200, *gap, "1000,0", *gap, "560,0", terms="12,0"),
            loan("x", 2, 1200, *gap, "1000,0", *gap, "1000,95", terms="12,0"),
            loan("x", 3, 500, *gap, "500,0", *gap, "0,95,written_off"),
        ]
    )
    book.source("tape", "snapshots", rows).policy(frequency="quarter").build()
    june = book.rows("select smm, cpr, mdr, cdr, net_loss_rate from marts.speeds")[1]
    kept, survived = 1 - 140 / 1400, 1 - 1500 / 2500
    assert june == pytest.approx(
        (
            1 - kept ** (1 / 3),
            1 - kept**4,
            1 - survived ** (1 / 3),
            1 - survived**4,
            0.8,
        )
    )


@pytest.mark.parametrize(
    ("fault", "differences"),
    [
        (
            "core.loaded_snapshots set principal = 98900.46 where principal = 98900.45",
            (0, 0.01),
        ),
        (
            "core.flow_cube set paid_amount = 1099.56 where paid_amount = 1099.55",
            (0.01, 0),
        ),
    ],
)
def test_a_cent_out_breaks_the_tie(small, tmp_path, fault, differences):
    assert small.cases("unreconciled_periods") == 0
    with Warehouse.open(shutil.copy(small.warehouse, tmp_path)) as warehouse:
        warehouse.execute(f"update {fault}")
        for name in ("core.tape_cube", "slices.reconciliation", "marts.reconciliation"):
            warehouse.execute(f"create or replace table {name} as {sql_of(name)}")
        found = warehouse.execute("from checks.unreconciled_periods").fetchall()
    assert found == [(date(2024, 2, 29), *(Decimal(str(d)) for d in differences))]


def test_a_quarantined_row_is_in_the_tapes_total(book):
    rows = tape(*JANUARY, "stray,2024-01-31,70,0")
    book.source("loans", "loans", LOANS)
    book.source("tape", "snapshots", rows, on_error="quarantine").build()
    assert book.rows(
        "select closing_amount, left_out_amount, tape_amount, is_tied "
        "from marts.reconciliation"
    ) == [(4000, 70, 4070, True)]
    listed = "select loan_id, amount from loans_behind('reconciliation', 'left_out')"
    assert book.rows(listed) == [("stray", 70)]
