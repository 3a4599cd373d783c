"""The hazards of a real mortgage panel, against cells computed in pandas.

Those cells put every row of the file at risk. The mart leaves out a loan's first row
and any row after a gap, where an event could not be dated, and adds the period in which
a loan vanishes. Their balance is the row's own, and the mart's is the opening one.
"""

import polars as pl
import pytest

from support.books import Book
from support.real.expected_cells import expected_tables, six_places
from vintagelab.models import apc

FILE = "loans/mortgages/dcr.csv.gz"
COLUMNS = {
    "loan_id": "id",
    "as_of": {"sql": "date '2000-01-01' + to_months(3 * time)"},
    "originated_on": {"sql": "date '2000-01-01' + to_months(3 * orig_time)"},
    "original_principal": "balance_orig_time",
    "term_months": {"sql": "3 * (mat_time - orig_time)"},
    "principal": "balance_time",
    "status": {
        "column": "status_time",
        "values": {"0": "open", "1": "default", "2": "repaid"},
    },
}
TIME = pl.col("time")


@pytest.fixture(scope="module")
def hazards(reference_data, tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("mortgages")).policy(frequency="quarter")
    file = reference_data / FILE
    book.source("tape", "snapshots", path=file, columns=COLUMNS, attributes=[]).build()
    with book.reader() as warehouse:
        return warehouse.execute("""
            select *, date_diff('quarter', date '2000-01-01', period) as time
            from marts.hazards""").pl()


@pytest.fixture(scope="module")
def rows(reference_data):
    """The file's rows, and one more for each loan that vanishes."""
    file = pl.read_csv(reference_data / FILE, infer_schema_length=None)
    seen = file.unique(["id", "time"]).sort("id", "time")
    seen = seen.with_columns(age=TIME - pl.col("orig_time").first().over("id"))
    follows = (TIME.diff().over("id") == 1).fill_null(False)
    seen = seen.with_columns(
        is_undated=~follows & (pl.col("age") > 0),
        has_vanished=False,
        opening=pl.col("balance_time").shift().over("id"),
    )
    last = seen.filter(TIME.max().over("id") == TIME, TIME < 60, status_time=0)
    vanished = last.with_columns(
        pl.col("time", "age") + 1,
        is_undated=False,
        has_vanished=True,
        opening="balance_time",
    )
    return pl.concat([seen, vanished])


def as_the_file_counts(cells, rows):
    at_risk = cells["at_risk"].sum() + rows["is_undated"].sum()
    at_risk -= rows["has_vanished"].sum()
    defaults = cells["defaults"].sum() + cells["undated_defaults"].sum()
    return at_risk, defaults, six_places(defaults / at_risk)


def test_cells(hazards, rows, reference_data):
    for expected in expected_tables(reference_data, "mortgages")[0]:
        cell = {"age": expected["age"], "time": expected["vintage"] + expected["age"]}
        ours, theirs = hazards.filter(**cell), rows.filter(**cell)
        assert as_the_file_counts(ours, theirs) == tuple(
            expected[name] for name in ("at risk", "defaults at age", "hazard")
        )
        opening = theirs.filter(is_undated=False)["opening"].sum()
        assert float(ours["at_risk_amount"].item()) == pytest.approx(opening, abs=0.01)


def test_calendar_periods(hazards, rows, reference_data):
    for expected in expected_tables(reference_data, "mortgages")[1]:
        ours, theirs = (t.filter(time=expected["period"]) for t in (hazards, rows))
        assert as_the_file_counts(ours, theirs) == tuple(
            expected[name] for name in ("at risk", "defaults", "rate")
        )


def test_dated_events(hazards, rows):
    dated = rows.filter(is_undated=False)
    exits = dated.filter(pl.col("has_vanished") | (pl.col("status_time") == 2))
    # One loan matures in the quarter of granting, and a term of 0 is no term.
    termless = exits.filter(mat_time=pl.col("orig_time"))
    exits = exits.join(termless, on="id", how="anti")
    assert hazards["other_exits"].sum() == len(termless) == 1
    assert hazards["defaults"].sum() == dated["default_time"].sum()
    assert hazards["prepayments"].sum() == (exits["time"] < exits["mat_time"]).sum()
    assert hazards["maturities"].sum() == (exits["time"] >= exits["mat_time"]).sum()


def test_the_hazard_finds_the_housing_crisis(hazards):
    fit = apc.hazard(hazards)
    peak = fit.effects.filter(factor="period").sort("detrended")["date"][-1]
    assert fit.info["converged"].item()
    assert 2007 <= peak.year <= 2010
