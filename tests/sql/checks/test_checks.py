"""The data checks that are about files and sources rather than single loans."""

from datetime import date

import pytest

from support.synthetic.messy_tapes import without
from support.synthetic.stories import fired, loan, month_end, row
from vintagelab.warehouse import WarehouseError


def test_a_tape_without_balances_puts_the_whole_book_on_counts(book):
    cards = without(loan("card", row(), row(95)), "principal", "arrears")
    book.source("cards", "snapshots", cards)
    book.source("cars", "snapshots", loan("car", row(), row())).build()

    assert fired(book) == {"no_balances": 1, "materiality_skipped": 1}
    assert book.value("select count(amount) from marts.vintage_matrix") == 0
    lexis = book.rows("select measure, value from marts.lexis order by age")
    assert lexis == [("npl_loan_ratio", 0), ("npl_loan_ratio", 0.5)]
    assert book.rows("select dpd_0_30, dpd_91_120 from vintage_table()") == [(0.5, 0.5)]
    assert book.rows("from triangle()") == [("2024-01", 0, 0.5)]
    with pytest.raises(WarehouseError, match="no balances"):
        book.rows("from vintage_table(basis := 'amount')")
    with pytest.raises(WarehouseError, match="no measure npl_ratio"):
        book.rows("from triangle('npl_ratio')")


def test_a_renamed_column_and_rates_in_percent(book):
    january, february = loan("1", row(), row(), interest_rate=12.5)
    february["overdue"] = february.pop("arrears")
    book.write("tape_1.csv", [january]).write("tape_2.csv", [february])
    book.source("tape", "snapshots", path="tape_*.csv").build()

    assert book.rows("from checks.missing_columns") == [("tape_2.csv", "arrears")]
    assert book.cases("missing_columns") == book.cases("rates_in_percent") == 1


def test_a_mistyped_year(book):
    year = date.today().year
    granted = {"originated_on": date(year - 1, 1, 1)}
    tape = loan("1", row(as_of=date(year - 1, 1, 31)), **granted)
    tape += loan("1", row(as_of=date(year + 2, 1, 31)), **granted)
    book.source("tape", "snapshots", tape).build()

    assert book.rows("from checks.future_periods") == [(date(year + 2, 1, 31),)]
    assert book.cases("future_periods") == 1


def test_sudden_exits_are_at_least_20_and_over_a_quarter(book):
    tape = []
    for lender, vanish, stay in [("cut", 20, 59), ("large", 20, 60), ("few", 19, 1)]:
        for number in range(vanish + stay):
            months = [row()] * (1 if number < vanish else 2)
            tape += loan(f"{lender}{number}", *months, lender=lender)
    book.source("tape", "snapshots", tape).build()

    assert book.rows("from checks.sudden_exits") == [("cut", month_end(2), 20)]
    assert fired(book) == {"sudden_exits": 1, "vanished_loans": 59}
