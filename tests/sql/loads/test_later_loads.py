"""What a later load may change, and seeing the tables as they were before it."""

from datetime import date, timedelta
from types import SimpleNamespace

import pytest

from support.books import Book
from support.slow.agreement import MARTS, assert_marts_agree, assert_same_rows
from support.slow.loans import CLOSINGS, Rules, slow_book
from support.synthetic.messy_tapes import MONTHLY, START, messy_tape
from support.synthetic.stories import loan, month_end, path, row
from vintagelab.warehouse import WarehouseError

CUT = MONTHLY.last_day(START + 18)
KEYS = MARTS | {
    f"{mart}_by_segment": ("segment_by", "segment", *key) for mart, key in MARTS.items()
}
MACROS = ["vintage_table", "curves", "triangle", "calendar_triangle"]


def split(tape):
    """The rows to CUT, and those after it that neither bring nor revive a loan."""

    def key(row):
        return row["lender"], row["loan_id"]

    early = sorted((r for r in tape if r["as_of"] <= CUT), key=lambda r: r["as_of"])
    last = {key(row): row for row in early}
    lender_end = {row["lender"]: MONTHLY.period(row["as_of"]) for row in early}

    def is_plain(row):
        if key(row) not in last:
            return row["originated_on"] > CUT
        before = last[key(row)]
        is_present = MONTHLY.period(before["as_of"]) == lender_end[row["lender"]]
        return is_present or before["status"] in CLOSINGS

    return early, [row for row in tape if row["as_of"] > CUT and is_plain(row)]


def load_twice(book, first, second):
    book.write("tape_1.csv", first).source("tape", "snapshots", path="tape_*.csv")
    book.build()
    before = {mart: book.records(f"from marts.{mart}") for mart in KEYS}
    before |= {macro: book.records(f"from {macro}()") for macro in MACROS}
    book.write("tape_2.csv", second).build()
    times = book.column("select loaded_at from meta.loads order by load_id")
    return SimpleNamespace(book=book, before=before, times=times, tape=first + second)


@pytest.fixture(scope="module")
def grown(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("grown")).policy(segments=["product"])
    return load_twice(book, *split(messy_tape(30)))


@pytest.mark.parametrize("mart", [mart for mart in KEYS if "mean_curve" not in mart])
def test_later_months_change_no_earlier_cell(grown, mart):
    day = "period" if "lexis" in mart else "as_of"
    now = grown.book.records(f"from marts.{mart}")
    earlier = [cell for cell in now if cell[day] <= CUT]
    assert len(earlier) < len(now)
    assert_same_rows(earlier, grown.before[mart], KEYS[mart])


def test_two_loads_give_what_one_would(grown):
    assert_marts_agree(grown.book, slow_book(grown.tape, Rules(segments=["product"])))


@pytest.fixture(scope="module")
def revised(tmp_path_factory):
    """April's file restates February, brings a January loan and revives another."""
    first = [
        *loan("plain", row(), row(40), row()),
        *loan("restated", row(), row(), row()),
        *loan("returns", row(), row(95, 80)),
    ]
    second = [
        *loan("plain", None, None, None, row()),
        *loan("restated", None, row(95, 90), None, row()),
        *loan("returns", None, None, None, row(0, 70)),
        *loan("brought", None, None, None, row(0, 70)),
    ]
    book = Book(tmp_path_factory.mktemp("revised")).policy(segments=["story"])
    return load_twice(book, first, second)


def then_and_now(revised, column):
    then = [cell[column] for cell in revised.before["risk_profile"]]
    now = revised.book.column(f"select {column} from marts.risk_profile order by age")
    return then, now


def test_a_restatement_changes_its_month(revised):
    assert path(revised.book, "restated")[1] == ("dpd_91_120", 90, 0)
    then, now = then_and_now(revised, "default_amount")
    assert (then[1], now[1]) == (80, 80 + 90)
    assert revised.book.cases("restated_snapshots") == 1


def test_a_loan_granted_earlier_joins_its_vintage_from_the_start(revised):
    assert then_and_now(revised, "originated_loans") == ([3] * 3, [4] * 4)


def test_a_vanished_loan_that_returns_was_only_a_gap(revised):
    assert then_and_now(revised, "lost_amount") == ([0, 0, 80], [0] * 4)
    assert path(revised.book, "returns")[2] == ("dpd_91_120", 80, 0)


@pytest.mark.parametrize("mart", KEYS)
def test_a_marts_macro_gives_the_table_as_it_then_was(revised, mart):
    then = f"from marts.{mart}(analysis_date := '{revised.times[0]}')"
    assert_same_rows(revised.book.records(then), revised.before[mart], KEYS[mart])


def test_the_past_of_a_messy_book(grown):
    mart = "risk_profile_by_segment"
    then = f"from marts.{mart}(analysis_date := '{grown.times[0]}')"
    assert_same_rows(grown.book.records(then), grown.before[mart], KEYS[mart])


@pytest.mark.parametrize(
    "macro", [MACROS[0], *(pytest.param(m, marks=pytest.mark.long) for m in MACROS[1:])]
)
def test_a_table_macro_gives_what_it_then_gave(revised, macro):
    found = revised.book.records(f"from {macro}(analysis_date := '{revised.times[0]}')")
    # A pivot has today's columns, and those not yet known are empty.
    blank = dict.fromkeys(found[0])
    assert found == [blank | line for line in revised.before[macro]]


def test_a_load_counts_from_its_moment_and_a_bare_date_is_the_end_of_the_day(revised):
    def last_month(when):
        marts = f"marts.risk_profile(analysis_date := '{when}')"
        return revised.book.value(f"select max(as_of) from {marts}")

    second = revised.times[1]
    assert last_month(second - timedelta(microseconds=1)) == month_end(3)
    assert last_month(second) == last_month(second.date()) == month_end(4)


def test_dates_that_were_not_yet_known_are_errors(revised):
    with pytest.raises(WarehouseError, match="Nothing had been loaded"):
        revised.book.rows(f"from marts.lexis(analysis_date := '{date(2020, 1, 1)}')")
    with pytest.raises(WarehouseError, match="runs from 2024-01-01 to 2024-03-31"):
        revised.book.rows(
            f"from vintage_table('2024-04-30', analysis_date := '{revised.times[0]}')"
        )
