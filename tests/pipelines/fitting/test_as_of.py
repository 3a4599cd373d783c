"""A fit as of a date, against a fit on files that end there."""

from datetime import date

import pytest

from support.books import Book
from support.synthetic.messy_tapes import messy_tape
from vintagelab.pipelines import ConfigError, FitError

DAY = date(2021, 2, 28)
OURS = """
def seen(frame): return {"rows": frame}
def dated(frame, as_of): return {"rows": frame.filter(as_of=as_of)}
"""
# Quarterly growth, whose first quarter of 2021 has not ended by DAY.
MACRO = [
    {"period": date(year, month, 1), "series": series, "value": year + month}
    for year in (2020, 2021)
    for month in range(1, 13)
    for series in ["jobless", *["growth"] * (month % 3 == 1)]
]
PAYMENTS = [
    {"loan_id": "S", "paid_on": date(2021, month, 15), "amount": 55} for month in (1, 4)
]
SCHEDULE = """
    loan_id,due_on,principal_due,interest_due
    S,2021-01-15,50,5
    S,2021-02-15,50,5"""
OUTCOMES = """
    loan_id,originated_on,original_principal,status,last_paid_on,closed_on,principal,\
lost_principal,recovered
    A,2020-01-05,100,written_off,2020-03-05,2020-08-05,80,80,30
    B,2020-01-05,100,written_off,2021-01-05,2021-06-05,60,60,10
    C,2021-05-05,100,open,2021-12-05,,50,,"""


def seeing(book, name, relation, **keys):
    book.write("ours.py", OURS)
    return book.add("model", name=name, kind="ours:seen", **{"from": relation}, **keys)


def listed(book, tape, macro, payments, extract_date, **keys):
    book.policy(segments=["product"], missing_origination="first_row")
    book.source("tape", "snapshots", tape).source("macro", "macro", macro)
    book.source("schedule", "schedule", SCHEDULE)
    book.source("payments", "payments", payments, extract_date=extract_date)
    book.add("model", name="apc", kind="apc.intrinsic", spec="APC", window="all")
    book.add("model", name="then", kind="apc.hazard", segment_by="product", **keys)
    seeing(book, "profile", "marts.risk_profile", segment_by="product", **keys)
    # The fitted components of `apc`, which has no as_of, beside the macro series.
    return seeing(book, "series", "marts.time_series", **keys)


def test_a_fit_as_of_a_date_is_a_fit_on_files_cut_there(tmp_path):
    tape = messy_tape(3)
    whole = listed(
        Book(tmp_path / "whole"), tape, MACRO, PAYMENTS, "2021-12-31", as_of=DAY
    )
    today = whole.build().rows("from marts.risk_profile order by all")
    whole.fit()
    cut = listed(
        Book(tmp_path / "cut"),
        [row for row in tape if row["as_of"] <= DAY],
        [
            row
            for row in MACRO
            if row["period"] <= DAY
            and (row["series"], row["period"].year) != ("growth", 2021)
        ],
        PAYMENTS[:1],
        DAY,
    )
    cut.fit()
    for table, model in [
        ("profile_rows", "profile"),
        ("profile_rows_by_segment", "profile"),
        ("series_rows", "series"),
        ("apc_effects", "then"),
        ("apc_effects_by_segment", "then"),
    ]:
        query = f"select * exclude run_id from results.{table} where model = '{model}'"
        found, expected = (b.rows(f"{query} order by all") for b in (whole, cut))
        assert expected, table
        for row, other in zip(found, expected, strict=True):
            assert row == tuple(
                pytest.approx(v, rel=1e-6) if isinstance(v, float) else v for v in other
            ), table
    assert whole.value("select count(distinct series) from results.series_rows") > 2

    # The book and the other model are today's, and nothing is left to do.
    assert whole.rows("from marts.risk_profile order by all") == today
    last = "select max(date) from results.apc_effects where model = 'apc'"
    assert whole.value(last) > DAY
    assert whole.fit().fitted == ()


def test_it_sees_no_later_recovery_and_a_function_may_ask_for_the_date(book):
    book.source("loans", "outcomes", OUTCOMES, extract_date="2021-12-31")
    # Through a macro, which no filter on the rows of a mart would reach.
    book.write("sql/latest.sql", "from vintage_table()")
    seeing(book, "then", "marts.cohorts", as_of=DAY)
    seeing(book, "latest", "marts.latest", as_of=DAY)
    seeing(book, "now", "marts.cohorts")
    book.add("model", name="own", kind="ours:dated", as_of=DAY).fit()
    sums = """
        select max(as_of), max(lost_amount), max(recovered_amount), max(vintage)
        from results.{}_rows"""
    assert book.rows(sums.format("then")) == [(DAY, 80, 0, date(2020, 1, 1))]
    assert book.rows(sums.format("now")) == [
        (date(2021, 12, 31), 140, 40, date(2021, 5, 1))
    ]
    assert book.rows("select vintage, as_of from results.latest_rows") == [
        ("2020-01", DAY)
    ]
    assert book.value("select as_of from results.own_rows") == DAY
    assert book.value("select message from meta.models where model = 'then'") == (
        "On what was known at 2021-02-28."
    )

    book.add("model", name="early", kind="apc.intrinsic", as_of="2001-01-31")
    with pytest.raises(FitError, match="On what was known at 2001-01-31"):
        book.fit()


@pytest.mark.parametrize("given", [2011, "2011", "last year", "2011-13-01"])
def test_as_of_must_be_a_date(book, given):
    book.source("loans", "outcomes", OUTCOMES)
    book.add("model", name="apc", kind="apc.intrinsic", as_of=given)
    with pytest.raises(ConfigError, match="as_of: give a date such as"):
        book.fit()


@pytest.mark.long
def test_a_triangle_a_panel_and_funding_count_once_their_period_has_ended(book):
    cells = [{"vintage": "2021-01-01", "age": age, "value": 0.01} for age in range(4)]
    quarters = ["2020-10-01", "2021-01-01"]
    panel = [{"lender": "X", "period": day, "default_rate": 0.01} for day in quarters]
    funding = [{"period": day, "cost_of_funds": 0.01} for day in quarters]
    book.source("cells", "triangle", cells).source("panel", "lender_panel", panel)
    book.source("funding", "funding", funding)
    last = {
        "marts.lexis": date(2021, 2, 1),
        "core.lender_quarters": date(2020, 10, 1),
        "model_inputs.funding_costs": date(2020, 10, 1),
    }
    for name in last:
        seeing(book, name.partition(".")[2], name, as_of="2021-03-30")
    book.fit()
    assert last == {
        name: book.value(f"select max(period) from results.{name.split('.')[1]}_rows")
        for name in last
    }
