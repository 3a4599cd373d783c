"""The SQL panel against one that was built elsewhere from the same call reports."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from support.books import Book
from support.real.lenders import farm_credit

# The reference files hold ten significant digits.
CLOSE = {"rtol": 1e-8, "atol": 1e-8}


@pytest.fixture(scope="module")
def book(tmp_path_factory, reference_data):
    return farm_credit(Book(tmp_path_factory.mktemp("farm")), reference_data).build()


def beside(book, relation, path, keys=("bank", "quarter")):
    """Every row of the reference file, with ours for the same keys."""
    bank = "lender::int as bank," if "bank" in keys else ""
    ours = book.records(f"""
        select {bank} year(period) || 'Q' || quarter(period) as quarter, *
        from {relation}""")
    return pd.read_csv(path).merge(
        pd.DataFrame(ours), "left", list(keys), suffixes=("_reference", "")
    )


def test_the_panel_agrees_with_the_reference(book, reference_data):
    path = reference_data / "lenders" / "panel_unbalanced.csv"
    rows = beside(book, "marts.default_rate_panel", path)
    assert len(rows) == 8254
    assert_allclose(100 * rows.default_rate, rows.dr, **CLOSE)
    assert_allclose(100 * rows.default_rate_lag, rows.dr_l1, **CLOSE)
    assert_allclose(100 * rows.growth, rows.lgr, **CLOSE)
    assert_allclose(rows.gap_lag, rows.gap_hp_l1, **CLOSE)
    # Assets are in thousands, and in millions there.
    assert_allclose(rows["size"] - 6.907755278982137, rows.ln_ta, **CLOSE)
    complete = "count(default_rate_lag + growth + size + gap_lag)"
    assert book.value(f"select {complete} from marts.default_rate_panel") == 8254
    raw = pd.read_csv(path.with_name("raw.csv"))
    assert book.cases("negative_default_flows") == sum(raw.new_nonaccrual < 0) > 0


def test_the_system_rate_agrees_with_the_reference(book, reference_data):
    path = reference_data / "lenders" / "aggregate.csv"
    rows = beside(book, "marts.system_default_rate", path, ["quarter"])
    assert_allclose(100 * rows.default_rate, rows.dr, **CLOSE)
    assert_allclose(100 * rows.default_rate_lag, rows.dr_l1, **CLOSE)
    assert list(rows.lenders) == list(rows.n_lenders)
    # The reference's lag stops with GDP, a quarter before it need.
    rows = rows[rows.quarter != "2024Q3"]
    assert_allclose(rows.gap_lag, rows.gap_hp_l1, **CLOSE)


def test_balancing_and_a_linear_trend_give_the_balanced_panel(tmp_path, reference_data):
    book = farm_credit(
        Book(tmp_path),
        reference_data,
        balanced=True,
        first_period="2003-01-01",
        last_period="2019-12-31",
        cycle="linear",
        cycle_from="2000-01-01",
        cycle_to="2019-12-31",
    ).build()
    path = reference_data / "lenders" / "panel_balanced.csv"
    rows = beside(book, "marts.default_rate_panel", path)
    assert book.value("select count(*) from marts.default_rate_panel") == 63 * 68
    assert_allclose(100 * rows.growth, rows.lgr, **CLOSE)
    assert_allclose(rows.gap_lag, rows.gap_trend_l1, **CLOSE)
    assert book.cases("dropped_panel_rows") == 8825 - 63 * 68
