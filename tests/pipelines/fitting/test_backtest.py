"""The PD back-test and banded attributes, from files."""

import pytest

from vintagelab.pipelines import DataError

LOANS = """
    loan_id,originated_on,original_principal,predicted_pd,score
    at_12,2022-01-05,100,0.2,600
    at_13,2022-01-05,100,0.2,600.5
    prepaid,2022-01-05,100,0.01,700
    cured,2022-01-05,100,0.01,701
    no_pd,2022-01-05,100,,
    young,2022-06-05,100,0.2,550
    older_than_tape,2021-06-05,100,0.2,550
"""
LATE_IN = {"at_12": 12, "at_13": 13, "cured": 5, "no_pd": 5, "young": 9}


def scored(book):
    """A tape from January 2022 to February 2023, by months since its start."""
    rows = [
        {
            "loan_id": loan,
            "as_of": f"{2022 + month // 12}-{month % 12 + 1:02}-28",
            "days_past_due": 100 * (LATE_IN.get(loan) == month),
            "status": "repaid" if (loan, month) == ("prepaid", 3) else "open",
        }
        for loan in (line.split(",")[0].strip() for line in LOANS.split()[1:])
        for month in range(5 * (loan == "young"), 4 if loan == "prepaid" else 14)
    ]
    book.source("loans", "loans", LOANS).source("tape", "snapshots", rows)
    return book.policy(segments=["score"], bands={"score": [600, 700]})


def test_only_loans_with_a_full_year_count_whatever_models_are_listed(book):
    scored(book).sections["model"] = []
    assert book.refresh().fitted == ("backtest",)
    overall = "select loans, defaults, loans_left_out from results.backtest_overall"
    assert book.rows(overall) == [(4, 2, 2)]  # at_12 and cured, of the first four
    assert book.rows("select grade, loans, defaults from results.backtest_grades") == [
        ("PD 0.5-1%", 2, 1),
        ("PD over 16%", 2, 1),
    ]
    assert book.rows(
        "select segment, loans, defaults from results.backtest_overall_by_segment"
    ) == [
        ("1: up to 600", 1, 1),
        ("2: over 600, up to 700", 2, 0),
        ("3: over 700", 1, 1),
    ]
    assert "PD back-test" in (book.folder / "report.html").read_text("utf-8")


def test_a_pd_outside_0_to_1_is_a_bad_row(book):
    scored(book).write("loans.csv", LOANS.replace("0.01,700", "1.5,700"))
    with pytest.raises(DataError, match=r'line 4, column "predicted_pd", value "1\.5"'):
        book.build()


def test_text_in_a_banded_attribute_is_refused(book):
    scored(book).write("loans.csv", LOANS.replace("701", "high"))
    with pytest.raises(DataError, match=r"loan_id = cured.*value = high"):
        book.build()
