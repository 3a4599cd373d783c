"""Risk series and factors in SQL, through the betas, to the report."""

from datetime import date
from math import log

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

from support.books import Book
from support.real.lenders import farm_credit
from support.reports import Page
from support.synthetic.surveys import survey
from vintagelab.models import beta
from vintagelab.pipelines.errors import ConfigError


@pytest.fixture(scope="module")
def farm(tmp_path_factory, reference_data):
    book = farm_credit(Book(tmp_path_factory.mktemp("betas")), reference_data)
    folder = reference_data / "households" / "factors"
    book.source("factors", "macro", path=str(folder / "*_quarterly.csv"))
    book.sections["factors"] = {
        "roa": "USROA",
        "stock_return": "stock_log_return",
        "consumption": "PCECC96",
        "prices": "CPIAUCSL",
    }
    book.add("model", name="betas", kind="beta.fit", form="both", quantiles=[])
    book.refresh()
    return book


def test_real_returns_agree_with_the_reference(farm):
    rows = farm.rows("""
        select if(series = 'roa_real', roa, stocks), value
        from marts.macro left join marts.factors using (period)
        where series in ('roa_real', 'stock_real')""")
    assert len(rows) == 141 + 258
    assert_allclose(*np.array(rows, float).T, atol=2e-6)  # The files' six decimals.


def test_lenders_betas_have_a_mean_of_one_under_fixed_weights(farm):
    rows = pd.DataFrame(
        farm.records("""
        select lender, period, default_rate as risk, loans::double as loans
        from marts.default_rate_panel where year(period) between 2003 and 2019
        qualify count(*) over (partition by lender) = 68""")
    )
    shares = rows.groupby("lender").loans.sum() / rows.loans.sum()
    parts = rows.risk * rows.lender.map(shares)
    rows["system_risk"] = parts.groupby(rows.period).transform("sum")
    fit = beta.fit(rows, by="lender", form="both", quantiles=[])
    betas = fit.estimates.to_pandas().pivot(index="portfolio", columns="form").beta
    assert len(shares) > 50
    assert betas.std().min() > 0.1
    assert_allclose(shares @ betas, [1, 1])


def test_kernel_betas_scale_inversely_with_risk_aversion(farm):
    betas = farm.column("""
        select beta from results.beta_estimates
        where level = 'system' and form = 'level' and factor like 'kernel%'
        order by factor""")
    assert_allclose(np.multiply(betas, [0.5, 1, 1.5, 2]), betas[1], rtol=0.25)


def test_the_report_sets_mean_risk_against_beta(farm):
    page = Page.of(farm)
    rates = pd.DataFrame(farm.records("from marts.risk_series where portfolio = '24'"))
    slope = np.polyfit(rates.system_risk, rates.risk, 1)[0]
    assert ["24", f"{rates.risk.mean():.2%}", f"{slope:.2f}"] in [
        row[:3] for row in page.rows
    ]
    assert "Mean risk against beta: default rate by lender" in page.text
    assert "Banks' return on assets" in page.text


def test_a_simulation_feeds_both_kinds_of_beta(book):
    for name, frame in survey(size=400, periods=24).items():
        kind = "household_loans" if name == "loans" else name
        book.source(name, kind, frame.cast({pl.Boolean: pl.Int8}).to_dicts())
    book.add("model", name="access", kind="beta.credit_access")
    book.add("model", name="betas", kind="beta.fit", form="both", quantiles=[])
    book.add("model", name="survey", kind="household.simulate", draws=2000)
    book.refresh()
    # The simulation works out its own betas.
    pairs = book.rows("""
        select beta, if(form = 'level', npl_level_beta, npl_return_beta), hac_lags
        from results.beta_estimates join results.household_risk using (level, portfolio)
        where measure = 'survey.npl' and scenario = 'baseline' and beta is not null""")
    ours, theirs, lags = np.array(pairs, float).T
    assert len(pairs) > 20
    assert_allclose(ours, theirs, atol=1e-9)
    assert set(lags) == {7}
    debtors = book.value("select debtors from results.household_info")
    rows = Page.of(book).rows
    assert ["Log of debt", "NPL level", str(debtors)] in [r[:2] + r[-1:] for r in rows]


def test_one_lender_gets_no_beta_on_itself(book):
    reports = [
        {"lender": "Only", "category": "bank", "period": f"{2010 + n}Q1"}
        | {"new_defaults": n % 5 + 1, "performing_before": 300}
        for n in range(12)
    ]
    book.source("reports", "lender_panel", reports).refresh()
    assert book.value("select count(*) from results.beta_estimates") == 0
    book.add("model", name="betas", kind="beta.fit")
    book.refresh()
    text = Page.of(book).text
    assert 'no beta on the system for "Only" and "bank"' in text
    assert "Betas on the system:" not in text


MONTHS = """
    period,index,cpi,spending
    2020-01-01,1,100,10
    2020-02-01,1,100,10
    2020-03-01,50,100,10
    2020-04-01,1,101,10
    2020-05-01,1,102,11
    2020-06-01,60,103,12
    2020-07-01,70,104,12
"""


def test_monthly_series_become_quarterly_factors(book):
    book.source("macro", "macro", MONTHS)
    book.sections["factors"] = {
        "stock_index": "index",
        "prices": "cpi",
        "consumption": "spending",
        "kernel_lag": 1,
    }
    assert book.build().rows("select period, stocks, kernel_2 from marts.factors") == [
        (date(2020, 4, 1), pytest.approx(log(60 / 50) - log(102 / 100)), None),
        (date(2020, 7, 1), None, pytest.approx(-0.99 * (10 / 11) ** 2)),
    ]


def test_an_unknown_series_is_named(book):
    book.source("macro", "macro", MONTHS).sections["factors"] = {"prices": "cip"}
    with pytest.raises(ConfigError, match=r'prices names "cip".*cpi'):
        book.build()
