"""A real monthly card panel with no balances, against cells computed in pandas.

The expected cells count rows. The marts count accounts: one is closed for good at its
first `C` or when its rows stop, and `X`, a month without use, leaves it open.
"""

import zipfile

import polars as pl
import pytest

from support.books import Book
from support.real.expected_cells import expected_tables, six_places

FILE = "loans/cards/credit_record.csv.zip"
# Code n is 30n to 30n + 29 days late.
DAYS = {"C": 0, "X": 0} | {str(code): 30 * code + 15 for code in range(6)}
COLUMNS = {
    "loan_id": "ID",
    "as_of": {"sql": "date '2020-01-01' + to_months(MONTHS_BALANCE)"},
    "days_past_due": {"column": "STATUS", "values": DAYS},
    "status": {"sql": "case STATUS when 'C' then 'repaid' else 'open' end"},
}
NUMBER = "date_diff('month', date '2020-01-01', vintage)"


@pytest.fixture(
    scope="module",
    params=[False, pytest.param(True, marks=pytest.mark.long)],
    ids=["some_vintages", "whole"],
)
def is_whole(request):
    """The expected cells need only their own vintages, a small part of the file."""
    return request.param


@pytest.fixture(scope="module")
def raw(reference_data, is_whole):
    with zipfile.ZipFile(reference_data / FILE) as archive:
        text = archive.read("credit_record.csv")
    month, status = pl.col("MONTHS_BALANCE"), pl.col("STATUS")
    rows = pl.read_csv(text, schema_overrides={"STATUS": pl.String}).with_columns(
        vintage=month.min().over("ID"),
        age=month - month.min().over("ID"),
        is_after_closing=month > month.filter(status == "C").min().over("ID"),
        is_last=month == month.max().over("ID"),
    )
    (cells,) = expected_tables(reference_data, "Credit cards")
    is_listed = pl.col("vintage").is_in([cell["vintage"] for cell in cells])
    is_reopened = (pl.col("is_after_closing") & (status != "C")).any().over("ID")
    return rows if is_whole else rows.filter(is_listed | is_reopened)


@pytest.fixture(scope="module")
def cards(reference_data, raw, is_whole, tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("cards"))
    path = reference_data / FILE if is_whole else book.folder / "some.csv"
    if not is_whole:
        raw.select("ID", "MONTHS_BALANCE", "STATUS").write_csv(path)
    book.source("tape", "snapshots", path=path, columns=COLUMNS)
    book.policy(missing_origination="first_row", default_dpd=60, lexis_dpd=30)
    return book.policy(lexis_measure="ever_default_loan_share").build()


def test_cells(cards, raw, reference_data):
    (cells,) = expected_tables(reference_data, "Credit cards")
    for expected in cells:
        vintage, age = expected["vintage"], expected["age"]
        place = f"{NUMBER} = {vintage} and age = {age}"
        (cell,) = cards.records(f"from marts.risk_profile where {place}")
        late = cards.value(f"""
            select sum(loans) from marts.vintage_matrix
            where {place} and risk_class not in ('dpd_0_30', 'repaid', 'lost')""")
        ever_late = cards.value(f"select numerator from marts.lexis where {place}")
        # The policy has room for two thresholds, so the third is read loan by loan.
        ever_90 = cards.value(f"""
            select count(distinct loan_key) from core.loan_months
            where vintage_index = 2020 * 12 + {vintage} and worst_dpd > 90
                and period_index - vintage_index <= {age}""")

        rows = raw.filter(vintage=vintage, age=age)
        closed = rows.filter(STATUS="C").height
        reopened = rows.filter("is_after_closing", pl.col("STATUS") != "C").height
        assert expected == {
            "vintage": vintage,
            "age": age,
            "accounts": cell["originated_loans"],
            "rows at age": cell["outstanding_loans"] + reopened + closed,
            "of which not C": cell["outstanding_loans"] + reopened,
            "30+ now": late,
            "60+ now": cell["default_loans"],
            "ever 30+": ever_late,
            "ever 60+": cell["ever_default_loans"],
            "ever 90+": ever_90,
            "ever 60+ / accounts": six_places(cell["ever_default_loan_share"]),
        }


def test_accounts_that_stop_are_closed_by_their_last_state(cards, raw):
    never_closed = pl.col("is_after_closing").is_null()
    stopped = raw.filter("is_last", never_closed, pl.col("MONTHS_BALANCE") < 0)
    lost = stopped.filter(pl.col("STATUS").is_in(list("2345"))).height
    paid_off = raw.filter(STATUS="C")["ID"].n_unique()

    assert cards.cases("vanished_loans") == stopped.height > lost > 0
    assert cards.rows("""
        select sum(lost_loans), sum(repaid_loans) from marts.risk_profile
        where as_of = '2020-01-31'""") == [(lost, paid_off + stopped.height - lost)]


def test_an_account_that_is_used_after_c_is_flagged(cards, raw):
    reopened = raw.filter("is_after_closing", pl.col("STATUS") != "C")["ID"].unique()
    flagged = cards.column("select loan_id::bigint from checks.reopened_loans")
    assert flagged == reopened.to_list() != []
