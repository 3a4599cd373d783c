"""Each row of "What real tapes do", on loans of 100 over four months."""

from datetime import date

import pytest

from support.books import Book
from support.synthetic.stories import fired, loan, month_end, path, row, series
from vintagelab.pipelines.errors import DataError

OK, LATE, BAD = "dpd_0_30", "dpd_31_60", "dpd_91_120"
STEADY = [row()] * 4
REPAID = ("repaid", 0, 0)
NOVEMBER = date(2023, 11, 1)

TAPE = [
    *loan("vanishes", row(), row(60, 80)),
    *loan("vanishes_in_default", row(), row(91, 80)),
    *loan("gap", row(40, 90), None, None, row(0, 70)),
    *loan("late_entry", None, None, row(40, 80), row(0, 70)),
    *loan("old", *[row(0, 60)] * 4, originated_on=NOVEMBER),
    *loan("grows", row(), row(), row(), row(0, 130)),
    *loan("blank", row(0, None), row(0, 90), row(0, None), row(0, 0)),
    *loan("no_days", row(40), row(None, status="open"), row(), row()),
    *loan("changes", row(), *[row(originated_on=NOVEMBER, original_principal=5)] * 3),
    *loan("lingers", row(), *[row(0, 0, "written_off", 100)] * 3),
    *loan("reopens", row(), row(0, 0, "repaid"), row(120), row(150)),
    *loan("twice", *STEADY) * 2,
    *loan("weekly", row(0, 90), row(), row(), row()),
    *loan("weekly", row(120, 95), as_of=date(2024, 1, 15)),
    *loan("seven_at_a", *STEADY, loan_id="7"),
    *loan("seven_at_b", *[row(40)] * 4, loan_id="7", lender="b"),
    *loan("padded_seven", *[row(95)] * 4, loan_id="007"),
]
LOAN_FILE = """
    lender,loan_id,originated_on,original_principal
    a,never_seen,2024-01-10,5000
"""


@pytest.fixture(scope="module")
def quirks(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("quirks")).policy(segments=["story"])
    book.source("tape", "snapshots", TAPE).source("loans", "loans", LOAN_FILE)
    return book.build()


PATHS = {
    "vanishes": [(OK, 100, 0), (LATE, 80, 0), REPAID, REPAID],
    "vanishes_in_default": [(OK, 100, 0), (BAD, 80, 0), *[("lost", 0, 80)] * 2],
    "gap": [*[(LATE, 90, 0)] * 3, (OK, 70, 0)],
    "late_entry": [(OK, 100, 0), (OK, 100, 0), (LATE, 80, 0), (OK, 70, 0)],
    "blank": [(OK, 100, 0), (OK, 90, 0), (OK, 90, 0), (OK, 0, 0)],
    "no_days": [(LATE, 100, 0), *[(OK, 100, 0)] * 3],
    "lingers": [(OK, 100, 0), *[("lost", 0, 100)] * 3],
    "reopens": [(OK, 100, 0), REPAID, REPAID, REPAID],
    "twice": [(OK, 100, 0)] * 4,
    "weekly": [(OK, 90, 0), *[(OK, 100, 0)] * 3],
    "seven_at_a": [(OK, 100, 0)] * 4,
    "seven_at_b": [(LATE, 100, 0)] * 4,
    "padded_seven": [(BAD, 100, 0)] * 4,
}


@pytest.mark.parametrize("story", PATHS)
def test_a_loans_path(quirks, story):
    assert path(quirks, story) == PATHS[story]


def test_each_case_is_counted_and_nothing_else_is(quirks):
    assert fired(quirks) == {
        "vanished_loans": 2,
        "gaps": 1,
        "late_entries": 1,
        "old_vintages": 1,
        "principal_above_original": 1,
        "empty_balances": 3,
        "empty_days_past_due": 1,
        "loans_left_out": 1,
        "changed_fixed_columns": 1,
        "rows_after_closing": 2,
        "reopened_loans": 1,
        "duplicate_rows": 4,
        "several_in_a_period": 1,
        "shared_loan_ids": 1,
    }


def test_an_old_vintage_starts_with_the_tape_and_is_flagged(quirks):
    assert series(quirks, "old", "age") == [2, 3, 4, 5]
    flags = "select distinct vintage, is_survivors_only from marts.risk_profile"
    assert dict(quirks.rows(flags)) == {NOVEMBER: True, date(2024, 1, 1): False}


def test_principal_above_the_original_makes_repaid_negative(quirks):
    shares = quirks.rows("""
        select risk_class, amount_share from marts.vintage_matrix_by_segment
        where segment = 'grows' and age = 3 and amount <> 0""")
    assert dict(shares) == pytest.approx({OK: 1.3, "repaid": -0.3})


def test_the_earliest_fixed_columns_win(quirks):
    assert series(quirks, "changes", "age") == [0, 1, 2, 3]
    assert series(quirks, "changes", "originated_amount") == [100] * 4


def test_a_loan_with_no_snapshot_is_in_no_table(quirks):
    granted = "select sum(originated_amount) from marts.risk_profile where as_of = "
    stories = {snapshot["story"] for snapshot in TAPE}
    assert quirks.value(f"{granted} '2024-04-30'") == 100 * len(stories)
    assert quirks.column("select loan_id from checks.loans_left_out") == ["never_seen"]


@pytest.fixture(scope="module")
def holes(tmp_path_factory):
    """Nobody reports February, b misses March and May, and c joins in April."""
    tape = [
        *loan("always", row(40), None, row(), row(), row()),
        *loan("stops_in_january", row()),
        *loan("skips", row(95), None, None, row(0, 50), lender="b"),
        *loan("leaves_b", row(95), lender="b"),
        *loan("joins", None, None, None, row(95, 70), row(95, 70), lender="c"),
    ]
    book = Book(tmp_path_factory.mktemp("holes"))
    book.policy(segments=["story"], late_lender_months=2)
    return book.source("tape", "snapshots", tape).build()


def test_a_missing_month_closes_nothing_and_is_not_observed(holes):
    assert path(holes, "stops_in_january") == [(OK, 100, 0)] * 2 + [REPAID] * 3
    assert path(holes, "always")[:3] == [(LATE, 100, 0), (LATE, 100, 0), (OK, 100, 0)]
    assert series(holes, "always", "is_reported") == [True, False, True, True, True]
    assert holes.column("select age from marts.lexis order by age") == [0, 2, 3, 4]
    assert holes.rows("from checks.missing_periods") == [(month_end(2),)]
    assert holes.cases("missing_periods") == 1


def test_a_lenders_missing_month_closes_nothing(holes):
    assert path(holes, "skips") == [(BAD, 100, 0)] * 3 + [(OK, 50, 0)] * 2
    assert path(holes, "leaves_b") == [(BAD, 100, 0)] * 3 + [("lost", 0, 100)] * 2
    missed = holes.rows("select lender, as_of from checks.missing_lender_periods")
    assert sorted(missed) == [("b", month_end(3)), ("b", month_end(5))]
    assert holes.cases("missing_lender_periods") == 2
    assert series(holes, "skips", "is_reported") == [True, False, False, True, False]


def test_a_lender_that_is_only_a_little_late_has_late_entries(book):
    tape = [*loan("early", row(), row()), *loan("late", None, row(95), lender="b")]
    book.source("tape", "snapshots", tape).build()
    cells = "select originated_loans, is_survivors_only from marts.risk_profile"
    assert book.rows(cells) == [(2, False)] * 2


def test_a_lender_that_joins_late_has_no_past(holes):
    """Its loans are not shown as current in months of which nothing is known."""
    assert series(holes, "joins", "age") == [3, 4]
    assert (
        holes.rows("""
        select originated_loans, is_survivors_only from marts.risk_profile
        order by age""")
        == [(4, False)] * 3 + [(5, True)] * 2
    )


def test_origination_is_taken_from_the_first_row_only_if_the_config_says_so(book):
    tape = """
        loan_id,as_of,days_past_due,principal
        1,2024-03-31,0,60
        1,2024-02-29,0,80
    """
    book.source("tape", "snapshots", tape)
    with pytest.raises(DataError, match='missing_origination = "first_row"'):
        book.build()

    book.policy(missing_origination="first_row").build()
    assert book.rows("""
        select vintage, originated_amount, outstanding_amount from marts.risk_profile
        order by age""") == [(date(2024, 2, 1), 80, 80), (date(2024, 2, 1), 80, 60)]
    assert book.cases("inferred_origination") == 1


def test_two_different_rows_for_one_loan_and_date_stop_the_load(book):
    book.source("tape", "snapshots", loan("1", row(0)) + loan("1", row(30)))
    with pytest.raises(DataError, match=r"conflicting duplicate of .*loan 1 on"):
        book.build()


def test_a_snapshot_before_granting_or_with_no_loan_is_a_bad_row(book):
    tape = """
        loan_id,as_of,days_past_due,principal
        1,2023-12-31,0,100
        1,2024-01-05,0,100
        unknown,2024-01-31,0,100
        shared,2024-01-31,0,100
    """
    loans = """
        lender,loan_id,originated_on,original_principal
        a,1,2024-01-10,100
        a,shared,2024-01-10,100
        b,shared,2024-01-10,100
    """
    book.source("loans", "loans", loans)
    book.source("tape", "snapshots", tape, on_error="quarantine").build()

    causes = dict(book.rows("select line, cause from meta.rejected_rows"))
    assert causes.keys() == {2, 4, 5}
    assert "before loan 1 was granted" in causes[2]
    assert "no file gives this loan's originated_on" in causes[4]
    assert "several lenders use this id" in causes[5]
    assert book.cases("unmatched_snapshots") == book.cases("rejected_rows") == 3
    assert book.rows("select age, originated_loans from marts.risk_profile") == [(0, 1)]
