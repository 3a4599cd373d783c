"""Real US mortgages and macro series, through both stages from one config."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from statsmodels.api import OLS, add_constant

from support.books import Book

MACRO_FILE = "macro/fred_qd_quarterly.csv"
# The file numbers its quarters, and 1 is 2000Q2.
COLUMNS = {
    "loan_id": "id",
    "as_of": {"sql": "date '2000-01-01' + to_months(3 * time)"},
    "originated_on": {"sql": "date '2000-01-01' + to_months(3 * orig_time)"},
    "original_principal": "balance_orig_time",
    "principal": "balance_time",
    "status": {
        "column": "status_time",
        "values": {"0": "open", "1": "default", "2": "repaid"},
    },
}
LAST_LENDING = date(2007, 10, 1)


@pytest.fixture(scope="module")
def mortgages(reference_data, tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("mortgages"))
    book.policy(frequency="quarter", lexis_measure="npl_loan_ratio")
    tape = reference_data / "loans/mortgages/dcr.csv.gz"
    book.source("tape", "snapshots", path=tape, columns=COLUMNS, attributes=[])
    macro = reference_data / MACRO_FILE
    book.source("fred", "macro", path=macro, columns={"period": "date"})
    economy = {"kind": "var.fit", "macro": ["USSTHPI", "UNRATE"], "log": ["USSTHPI"]}
    # Listed before the model that they read.
    book.add("model", name="times", components=["npl.period"], lags=2, **economy)
    economy["end"] = LAST_LENDING
    book.add("model", name="lending", components=["npl.vintage"], **economy)
    book.add("model", name="both", components=["npl.period", "npl.vintage"], **economy)
    first_stage = {"spec": "APC", "window": "all", "weight": "weight", "max_age": 20}
    book.add("model", name="npl", kind="apc.intrinsic", **first_stage)
    book.fit()
    return book


def component(book, factor):
    return pl.DataFrame(
        book.records(f"""
            select date as period, estimate as value, cells from results.apc_effects
            where factor = '{factor}' order by date""")
    )


def test_every_var_is_fitted_by_quarter(mortgages):
    spans = mortgages.rows("""
        select model, last_period, months_per_period from results.var_info
        order by model""")
    assert [(model, months) for model, _, months in spans] == [
        ("both", 3),
        ("lending", 3),
        ("times", 3),
    ]
    assert [last for _, last, _ in spans[:2]] == [LAST_LENDING] * 2


@pytest.mark.parametrize("factor", ["period", "vintage"])
def test_the_mart_holds_each_component_with_its_cells(mortgages, factor):
    rows = mortgages.rows(f"""
        select period, value, cells from marts.time_series
        where series = 'npl.{factor}' order by period""")
    assert rows == component(mortgages, factor).rows()


def test_the_first_stage_finds_the_subprime_vintages_and_the_recession(mortgages):
    for factor, years in (("vintage", {2006, 2007}), ("period", {2008, 2009})):
        levels = component(mortgages, factor).filter(pl.col("period").dt.year() < 2011)
        assert set(levels.top_k(4, by="value")["period"].dt.year()) <= years


def test_a_last_vintage_of_ten_loans_is_flagged(mortgages):
    assert (
        mortgages.value(f"""
        select max(originated_loans) from marts.risk_profile
        where vintage = '{LAST_LENDING}'""")
        == 10
    )
    warnings = "select warnings from results.var_info where model = 'lending'"
    assert "One surprise, at 2007-10" in mortgages.value(warnings)


def test_the_second_stage_is_least_squares_on_the_published_series(
    mortgages, reference_data
):
    macro = pl.read_csv(reference_data / MACRO_FILE, try_parse_dates=True)
    levels = (
        macro.pivot("series", index="date")
        .join(component(mortgages, "period"), left_on="date", right_on="period")
        .sort("date")
        .select(pl.col("USSTHPI").log(), "UNRATE", "value")
    )
    changes = np.diff(levels.to_numpy(), axis=0)
    peer = OLS(changes[2:, 2], add_constant(np.hstack([changes[1:-1], changes[:-2]])))
    stored = mortgages.column("""
        select estimate from results.var_coefficients
        where model = 'times' and equation = 'npl.period'
        order by lag nulls first, regressor = 'npl.period', regressor desc""")
    assert_allclose(stored, peer.fit().params, rtol=1e-8)
