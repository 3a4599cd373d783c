"""Corrections, withdrawals, and the order in which months arrive."""

import random

import pytest

from support.books import Book
from support.same_marts import assert_same_marts
from support.synthetic.ledgers import MONTHS, day_in, synthetic_ledger
from support.tapes import FEBRUARY, JANUARY, LOANS, outstanding, tape
from vintagelab.pipelines import ConfigError
from vintagelab.pipelines.withdraw import restore, withdraw

MARCH = ("A,2024-03-31,800,0", "B,2024-03-31,3000,126")


def monthly(book, **settings):
    book.source("loans", "loans", LOANS)
    book.source("tape", "snapshots", path="t/*.csv", **settings)
    for month, rows in enumerate((JANUARY, FEBRUARY, MARCH), start=1):
        book.write(f"t/{month}.csv", tape(*rows))
    return book.build()


@pytest.fixture(scope="module")
def first_quarter(tmp_path_factory):
    return monthly(Book(tmp_path_factory.mktemp("quarter")))


@pytest.fixture
def loaded(first_quarter, tmp_path):
    return first_quarter.copy(tmp_path)


def as_last_loaded(book, mart):
    moment = book.value("select max(loaded_at) from meta.loads")
    return f"{mart}(analysis_date := '{moment}')"


def test_a_corrected_february_changes_both_roll_rate_months(loaded):
    def moves_of_b(relation):
        return loaded.rows(
            f"select month(as_of), from_class, to_class from {relation} "
            "where amount = 3000 order by as_of"
        )

    earlier = as_last_loaded(loaded, "marts.roll_rates")
    loaded.write("t/2.csv", tape(FEBRUARY[0], "B,2024-02-29,3000,45")).build()
    assert moves_of_b("marts.roll_rates") == [
        (2, "dpd_0_30", "dpd_31_60"),
        (3, "dpd_31_60", "dpd_121_150"),
    ]
    assert moves_of_b(earlier) == [
        (2, "dpd_0_30", "dpd_91_120"),
        (3, "dpd_91_120", "dpd_121_150"),
    ]


def test_withdrawing_a_correction_brings_back_what_it_replaced(loaded):
    loaded.write("t/3.csv", tape("A,2024-03-31,750,0")).build()
    mistaken = as_last_loaded(loaded, "marts.risk_profile")
    load_id = withdraw("t/3.csv", loaded.config, reason="a test extract")
    assert outstanding(loaded.build()) == [4000, 3900, 3800]
    assert outstanding(loaded, mistaken) == [4000, 3900, 750]

    loaded.sections["source"][1]["decimal"] = "."  # Reads every file again.
    assert outstanding(loaded.build()) == [4000, 3900, 3800]

    restore(load_id, loaded.config)
    assert outstanding(loaded.build()) == [4000, 3900, 750]


@pytest.mark.long
def test_a_withdrawn_file_loads_again_only_once_it_changes(loaded):
    withdraw(loaded.folder / "t/3.csv", loaded.config)
    assert outstanding(loaded.build()) == [4000, 3900]
    with pytest.raises(ConfigError, match="withdrawn already"):
        withdraw("t/3.csv", loaded.config)
    with pytest.raises(ConfigError, match="is not withdrawn"):
        restore("t/2.csv", loaded.config)
    with pytest.raises(ConfigError, match=r'Did you mean "loans\.csv"'):
        withdraw("loan.csv", loaded.config)
    loaded.write("t/3.csv", tape("A,2024-03-31,700,0", MARCH[1])).build()
    assert outstanding(loaded) == [4000, 3900, 3700]


@pytest.mark.long
def test_a_row_in_two_files_outlives_the_withdrawal_of_one(book):
    monthly(book.write("t/0.csv", tape(*MARCH)))
    withdraw("t/0.csv", book.config)
    assert outstanding(book.build()) == [4000, 3900, 3800]


@pytest.mark.long
def test_a_new_name_restates_the_months_and_lenders_that_it_holds(book):
    def write(name, *rows):
        header = "lender,loan_id,as_of,principal,days_past_due\n"
        return book.write(name, header + "\n".join(f"{row},0" for row in rows))

    book.policy(missing_origination="first_row")
    book.source("tape", "snapshots", path="t*.csv", restates="months")
    ends = ("2024-01-31", "2024-02-29", "2024-03-31")
    loans = {"N,A": 1, "N,B": 10, "S,C": 100}
    write("t.csv", *(f"{loan},{end},{n}" for loan, n in loans.items() for end in ends))
    book.build()
    january = ("N,A,2024-01-31,1", "N,B,2024-01-31,20")
    write("t_fix.csv", *january, "N,A,2024-03-31,2").build()
    # February and lender S stand. B has gone from March.
    assert book.column(
        "select sum(outstanding_amount) from marts.risk_profile "
        "group by as_of order by as_of"
    ) == [1 + 20 + 100, 1 + 10 + 100, 2 + 100]


@pytest.mark.parametrize(
    ("kind", "seed"),
    [("snapshots", 1), ("payments", 2)],
)
@pytest.mark.long
def test_month_by_month_in_any_order_equals_all_at_once(tmp_path, kind, seed):
    rows = synthetic_ledger(60, seed)
    column, settings = "as_of", {}
    if kind == "payments":
        column, settings = "paid_on", {"extract_date": day_in(MONTHS - 1)}
    piecemeal, at_once = books = Book(tmp_path / "a"), Book(tmp_path / "b")
    for book in books:
        book.policy(segments=["product"]).source("loans", "loans", rows["loans"])
        book.source("history", kind, path="h*.csv", **settings)
        if kind == "payments":
            book.source("schedule", "schedule", rows["schedule"])
    months = sorted({f"{row[column]:%Y%m}" for row in rows[kind]})
    random.Random(seed).shuffle(months)
    for place, month in enumerate(months):
        held = [row for row in rows[kind] if f"{row[column]:%Y%m}" == month]
        piecemeal.write(f"h{month}.csv", held)
        if place % 6 == 0:
            piecemeal.build()
    assert_same_marts(piecemeal.build(), at_once.write("h.csv", rows[kind]).build())
