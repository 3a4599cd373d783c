"""The real US survey, labour and funding files, through a refresh to a report."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from support.books import Book
from support.reports import Page
from vintagelab.models.household.inputs.equations import US_CONSUMPTION

pytestmark = pytest.mark.long

SCF = ("households", "workers", "cards", "vehicle_loans", "other_loans")


@pytest.fixture(scope="module")
def us(reference_data, tmp_path_factory):
    folder, book = reference_data / "households", Book(tmp_path_factory.mktemp("us"))
    # The file is slow to read, so four of its five sources take a narrower copy.
    whole, narrow = folder / "scf/SCFP2022.csv.gz", book.folder / "SCFP2022.csv"
    needed = "^(YY1|Y1|EDCL|LF|OCCAT1|CCBAL|.*INC|INCOME|.*_INST|PAY(VE|ILN).*)$"
    pl.read_csv(whole, infer_schema=False).select(needed).write_csv(narrow)
    for name in SCF:
        path = whole if name == "households" else narrow
        book.add("source", name=name, preset=f"scf_{name}", path=path)
    path = folder / "ce/ce_interview.csv.gz"
    book.add("source", name="spending", preset="ce_interview", path=path)
    book.source("labour", "labour", path=folder / "labour/labour_quarterly.csv")
    book.source("funding", "funding", path=folder / "factors/macro_quarterly.csv")
    book.source(
        "delinquency",
        "observed",
        path=folder / "validation/delinquency_quarterly.csv",
        columns={"npl": {"sql": "DRCLACBS / 100"}},
    )
    book.add(
        "model",
        name="us",
        kind="household.simulate",
        draws=3000,
        stresses=["term", "rate", "ceiling"],
        observed_as="mean",
    )
    book.refresh()
    assert book.rows("select status, message from meta.models where model = 'us'") == [
        ("ok", None)
    ]
    return book


def test_the_presets_give_the_surveys_known_totals(us):
    # Of the whole 2022 extract. One imputed copy in five is close to it.
    [(families, weight, late, constrained)] = us.rows("""
        select
            count(*), sum(weight), weighted_avg(missed_payment, weight),
            weighted_avg(is_constrained, weight)
        from model_inputs.survey_households where wave = '2022'""")
    assert families == 4595
    assert weight == pytest.approx(131.3e6, rel=0.002)
    assert (late, constrained) == pytest.approx((0.122, 0.184), abs=0.002)


def test_the_presets_lose_no_income_and_no_payment(us, reference_data):
    file = reference_data / "households/scf/SCFP2022.csv.gz"
    raw = pl.read_csv(file, columns=["Y1", "INCOME", "TPAY"], infer_schema=False)
    raw = raw.cast(pl.Float64).filter(pl.col("Y1") % 10 == 1).sort("Y1")
    totals = us.rows("""
        select
            (other_income + earnings)::double,
            (mortgage_payment + coalesce(instalments, 0))::double
        from model_inputs.survey_households
        join model_inputs.survey_workers using (household_id)
        left join (
            select household_id, sum(instalment) as instalments
            from model_inputs.survey_loans where balance > 0 group by all
        ) using (household_id)
        order by household_id::integer""")
    np.testing.assert_allclose(
        totals, raw.select(pl.col("INCOME") / 12, "TPAY"), atol=0.001
    )


def test_the_consumption_function_is_close_to_an_independent_fit(us):
    # The fallback was fitted to the same file by other code, on incomes from $6,000.
    fitted = dict(
        us.rows("""
            select term, estimate from results.household_coefficients
            where equation = 'consumption' and origin = 'fitted'""")
    )
    for term in ("log_permanent_income", "log_size", "education_4", "residual_sd"):
        assert fitted[term] == pytest.approx(US_CONSUMPTION[term], abs=0.03)


def test_every_window_has_a_result_and_the_great_recession_is_the_worst(us):
    # The labour rows by education run from 1992Q1 to 2023Q3: 127 quarters.
    [(periods, first, worst)] = us.rows("""
        select count(*), min(period), arg_max(period, npl)
        from results.household_series where level = 'system'""")
    assert (periods, first) == (127 - 8 + 1, date(1993, 10, 1))
    assert 2009 <= worst.year <= 2012


def test_the_report_shows_the_results_and_what_was_assumed(us):
    page = Page.of(us)
    for words in ("Start in deficit", "no replacement_ratio", "fitted to all debtors"):
        assert words in page.text
    assert len(page.chart_data("income_quintile", "age_band")["value"]) == 15
    stressed = us.column("""
        select printf('%.2f%%', 100 * mean_npl) from results.household_risk
        where portfolio = 'cards'
        order by list_position(['baseline', 'term', 'rate', 'ceiling'], scenario)""")
    assert ["cards", "NPL", *stressed] in page.rows
    assert any(row[:3] == ["system", "NPL", "120"] for row in page.rows)


def test_the_report_sets_a_straight_line_beside_the_model(us):
    [line] = us.column("""
        select printf('%.2f', abs(corr(observed_npl, epoch(period))))
        from results.household_series where level = 'system'""")
    page = Page.of(us)
    found = {row[2]: row[3:5] for row in page.rows if row[:2] == ["system", "NPL"]}
    assert found["straight line"] == [line, "60"]
    assert {"model", "model without job losses", "last known value"} <= set(found)


def test_the_report_says_who_owes_each_lender(us):
    [(count, shares)] = us.rows("""
        select sum(households), list(balance_share order by income_quintile)
        from results.household_quintiles where portfolio = 'cards'""")
    assert (
        count
        == us.column("""
        select count(*) from model_inputs.survey_loans
        where portfolio = 'cards' and balance > 0""")[0]
    )
    rows = Page.of(us).rows
    fifths = [row[4] for row in rows if row[0] == "cards" and row[1] in "12345"]
    assert fifths == [f"{share:.2%}" for share in shares]
    assert any(row[:3] == ["cards", f"{count:,}", "Median"] for row in rows)
    assert any(row[0] == "banks only" and row[2] == "Upper" for row in rows)
