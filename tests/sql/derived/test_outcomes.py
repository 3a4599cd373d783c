"""Histories rebuilt from one row per loan, worked out by hand."""

import pytest

from support.books import Book
from support.synthetic.stories import path, series

# Loans of 1,200. The latest date, August, stands in for the extract's.
OUTCOMES = """
    loan_id,term_months,interest_rate,status,last_paid_on,closed_on,principal
    stops,12,,written_off,2024-03-05,,1000
    never_pays,12,,written_off,,2024-08-20,1200
    annuity,3,0.12,repaid,2024-04-05,,0
    fast_write_off,12,,written_off,2024-06-05,,700
    still_late,12,,open,2024-06-05,,700
"""


@pytest.fixture(scope="module")
def rebuilt(tmp_path_factory):
    columns = {
        "story": {"sql": "cast(loan_id as varchar)"},
        "originated_on": {"sql": "date '2024-01-05'"},
        "original_principal": {"sql": "1200"},
    }
    book = Book(tmp_path_factory.mktemp("outcomes")).policy(segments=["story"])
    return book.source("loans", "outcomes", OUTCOMES, columns=columns).build()


def test_an_unpaid_loan_defaults_in_the_fourth_month_and_is_lost_in_the_fifth(rebuilt):
    assert path(rebuilt, "stops") == [
        ("dpd_0_30", 1200, 0),
        ("dpd_0_30", 1100, 0),
        ("dpd_0_30", 1000, 0),
        ("dpd_0_30", 1000, 0),
        ("dpd_31_60", 1000, 0),
        ("dpd_61_90", 1000, 0),
        ("dpd_91_120", 1000, 0),
        ("lost", 0, 1000),
    ]


def test_a_loan_that_never_paid_is_late_from_granting_until_its_closing(rebuilt):
    assert series(rebuilt, "never_pays", "default_loans") == [0, 0, 0, 0, 1, 1, 1, 0]
    assert series(rebuilt, "never_pays", "lost_amount") == [0] * 7 + [1200]


def test_the_balance_follows_an_annuity(rebuilt):
    # The instalment is 1200 × 0.01 ÷ (1 − 1.01⁻³) = 408.0265.
    balances = [1200, 1212 - 408.0265, 803.9735 * 1.01 - 408.0265, 0]
    found = series(rebuilt, "annuity", "outstanding_amount::double")
    assert found[:4] == [round(balance, 2) for balance in balances]
    assert series(rebuilt, "annuity", "repaid_loans") == [0] * 3 + [1] * 5


def test_the_extract_ends_the_table(rebuilt):
    assert path(rebuilt, "fast_write_off")[6:] == [
        ("dpd_0_30", 700, 0),
        ("lost", 0, 700),
    ]
    assert path(rebuilt, "still_late")[7:] == [("dpd_31_60", 700, 0)]


def test_the_marts_and_checks_say_what_was_assumed(rebuilt):
    assert rebuilt.value("select bool_and(is_reconstructed) from marts.risk_profile")
    assert rebuilt.cases("reconstructed_loans") == 5
    assert rebuilt.cases("assumed_extract_dates") == 1


@pytest.mark.long
def test_loan_files_add_attributes_and_the_latest_wins_a_shared_one(book):
    head, grant = "loan_id,originated_on,original_principal", "1,2024-01-05,100"
    outcome = f"{head},status,last_paid_on,grade\n{grant},repaid,2024-03-05,A"
    book.source("outcomes", "outcomes", outcome)
    book.source("branches", "loans", f"{head},region,score\n{grant},north,500").build()
    book.source("scores", "loans", f"{head},score\n{grant},620")
    book.policy(segments=["grade", "region", "score"]).build()

    segments = book.rows("select segment_by, segment from marts.segments")
    assert dict(segments) == {"grade": "A", "region": "north", "score": "620"}
