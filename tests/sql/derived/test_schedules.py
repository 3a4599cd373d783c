"""Histories derived from a schedule and payments."""

from datetime import date

import pytest
import sqlglot

from support.books import Book
from support.same_marts import assert_same_marts
from support.steps import sql_of
from support.synthetic.ledgers import MONTHS, day_in, synthetic_ledger
from vintagelab.pipelines import DataError

SCHEDULE = """
    loan_id,due_on,principal_due,interest_due,fees_due
    unpaid,2024-01-01,100,,
    thirds,2024-01-15,33.33,,
    thirds,2024-02-15,33.33,,
    thirds,2024-03-15,33.34,,
    short,2024-01-15,50,8,2
    short,2054-02-15,50,8,2
    bounced,2024-01-15,100,,
    twice,2024-01-15,100,,
    settled,2024-01-15,50,10,
    settled,2024-02-15,50,5,
    lost,2024-01-15,100,10,
    moved,2024-01-15,50,,
    moved,2024-02-15,50,,
    named,2024-01-15,100,,"""
LOANS = sorted({line.split(",")[0].strip() for line in SCHEDULE.split()[1:]})
HEADER = "loan_id,paid_on,amount,payment_id,closes_as\n"
PAYMENTS = """thirds,2023-12-20,100,,
    short,2024-01-15,25,,
    bounced,2024-01-30,100,,
    bounced,2024-02-02,-100,,
    twice,2024-01-15,30,,
    twice,2024-01-15,30,,
    settled,2024-01-15,110,,
    lost,2024-02-10,40,,
    lost,2024-03-31,0,,written_off
    named,2024-01-15,30,p1,
    named,2024-01-15,30,p1,
    named,2024-01-15,30,p2,
    nobody,2024-01-15,30,,
    unpaid,2023-12-01,100,,
    unpaid,2024-05-02,100,,"""
OVERLAP = "twice,2024-01-15,30,,\nnamed,2024-01-15,35,p2,"


@pytest.fixture(scope="module")
def ledger(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("ledger"))
    grant = {"originated_on": "2023-12-15", "original_principal": 100}
    book.source("loans", "loans", [{"loan_id": name} | grant for name in LOANS])
    book.source("schedule", "schedule", path="s*.csv").write("s1.csv", SCHEDULE)
    book.source(
        "paid",
        "payments",
        path="p*.csv",
        extract_date="2024-04-30",
        on_error="quarantine",
    )
    book.write("p1.csv", HEADER + PAYMENTS).build()
    book.write("s2.csv", "loan_id,due_on,principal_due\nmoved,2024-04-20,100")
    return book.write("p2.csv", HEADER + OVERLAP).build()


def history(book, loan, columns="days_past_due"):
    """From December 2023."""
    return book.column(f"""
        select {columns} from core.scheduled_snapshots
        join (select loan_key, loan_id from core.loans) using (loan_key)
        where loan_id = '{loan}' order by period_index""")


def test_an_instalment_due_on_1_january_is_120_days_late_on_30_april(ledger):
    assert history(ledger, "unpaid") == [0, 30, 30 + 29, 30 + 29 + 31, 120]
    assert ledger.cases("payments_after_extract") == 1


def test_one_early_payment_of_100_covers_three_thirds(ledger):
    assert history(ledger, "thirds", "(status, days_past_due)") == [("repaid", 0)]


def test_cash_pays_fees_and_interest_before_principal(ledger):
    january = history(ledger, "short", "(principal, arrears, days_past_due)")[1]
    assert january == (100 - (25 - 2 - 8), 60 - 25, 16)


def test_a_reversal_undoes_a_final_payment(ledger):
    assert history(ledger, "bounced") == [0, 0, 45, 76, 106]


def test_equal_payments_are_two_and_overlapping_files_add_none(ledger):
    assert history(ledger, "twice", "principal")[-1] == 100 - 2 * 30


def test_a_payment_with_an_id_counts_once_in_its_latest_version(ledger):
    assert history(ledger, "named", "principal")[-1] == 100 - 30 - 35


def test_early_settlement_owes_no_later_interest(ledger):
    assert history(ledger, "settled", "status") == ["open", "repaid"]


def test_a_write_off_loses_what_cash_had_not_repaid(ledger):
    assert history(ledger, "lost", "lost_principal") == [None] * 3 + [100 - (40 - 10)]


def test_a_new_schedule_replaces_the_old(ledger):
    assert history(ledger, "moved") == [0, 0, 0, 0, 10]
    assert ledger.cases("unbalanced_schedules") == 0


def test_payments_with_no_loan_or_before_granting_are_bad_rows(ledger):
    rejected = "select line, value from meta.rejected_rows order by line"
    assert ledger.rows(rejected) == [(14, "nobody"), (15, "2023-12-01")]
    assert ledger.rows(
        "select rows_read, rows_loaded, rows_duplicate, rows_rejected "
        "from meta.loads where file = 'p1.csv'"
    ) == [(15, 12, 1, 2)]


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """Only the required columns, and no extract_date."""
    book = Book(tmp_path_factory.mktemp("bare"))
    header = "loan_id,due_on,principal_due\n"
    book.write("s1.csv", header + "A,2024-01-01,100\nB,2024-03-31,60")
    book.write("s2.csv", header + "B,2024-04-30,40")
    book.source("schedule", "schedule", path="s*.csv")
    return book.source("paid", "payments", HEADER + "B,2024-04-10,100,,").build()


def test_with_no_extract_date_the_data_ends_with_the_latest_payments_month(bare):
    assert history(bare, "A") == [0, 30, 59, 90, 120]
    assert bare.cases("uncertain_payment_ends") == 1
    assert bare.cases("months_without_payments") == 2


def test_a_schedule_implies_its_grant(bare):
    assert bare.rows(
        "select loan_id, originated_on, original_principal "
        "from core.originations order by 1"
    ) == [("A", date(2023, 12, 1), 100), ("B", date(2024, 2, 29), 60 + 40)]
    assert bare.cases("grants_from_schedules") == 2


@pytest.mark.long
def test_with_no_payments_the_data_ends_at_the_extract_date(book):
    book.source("dues", "schedule", "loan_id,due_on,principal_due\nA,2024-01-01,100")
    with pytest.raises(DataError, match="set extract_date"):
        book.build()
    book.source("paid", "payments", HEADER, extract_date="2024-04-30").build()
    assert history(book, "A") == [0, 30, 59, 90, 120]
    book.sections["source"].pop()
    book.sections["source"][0]["extract_date"] = "2024-03-31"
    assert history(book.build(), "A") == [0, 30, 59, 90]


@pytest.mark.parametrize(
    "frequency", ["month", pytest.param("quarter", marks=pytest.mark.long)]
)
def test_a_synthetic_book_gives_the_same_marts_either_way(tmp_path, frequency):
    rows = synthetic_ledger(300, seed=1)
    taped, derived = books = Book(tmp_path / "taped"), Book(tmp_path / "derived")
    taped.source("history", "snapshots", rows["snapshots"])
    derived.source("history", "schedule", rows["schedule"])
    derived.source(
        "paid", "payments", rows["payments"], extract_date=day_in(MONTHS - 1)
    )
    for book in books:
        book.policy(frequency=frequency, segments=["product"], materiality=70)
        book.source("loans", "loans", rows["loans"]).build()
    assert taped.value("select max(default_loans) from marts.risk_profile") > 0
    # The payments show income, and this tape has none.
    cash = ["interest_amount", "fee_amount", "recovered_amount"]
    returns = ["marts.returns", "marts.returns_by_segment"]
    assert_same_marts(derived, taped, but=[*cash, *returns])


@pytest.mark.parametrize(
    "name",
    [
        "implied_originations",
        "instalments",
        "payments",
        "scheduled_loans",
        "scheduled_snapshots",
    ],
)
def test_sqlglot_carries_the_derivation_to_spark(name):
    text = sql_of(f"core.{name}")
    strict = sqlglot.ErrorLevel.RAISE
    (spark,) = sqlglot.transpile(text, "duckdb", "spark", unsupported_level=strict)
    assert "QUALIFY" not in spark
    assert "UNNEST" not in spark
