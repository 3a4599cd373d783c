"""A lender_panel source, small enough to check by hand."""

from datetime import date
from math import log

import pytest

from support.books import Book
from vintagelab.pipelines.errors import DataError

# B skips the second quarter, and reports no assets. C doubles by a merger.
REPORTS = """
    lender,period,new_defaults,performing_before,loans,total_assets,category,Solvency,City
    A,2020-03-31,1,100,100,200,bank,0.11,Rome
    A,2020-06-30,2,100,110,220,bank,0.12,Rome
    A,2020-09-30,-1,100,121,240,bank,,Rome
    B,2020-03-31,9,300,300,,bank,0.2,Pisa
    B,2020-09-30,15,300,330,,bank,0.2,Pisa
    C,2020-03-31,0,100,100,100,mutual,0.3,Bari
    C,2020-06-30,4,100,200,200,mutual,0.3,Bari
    C,2020-09-30,5,200,180,200,mutual,0.3,Bari
    D,2020-06-30,0,0,10,10,mutual,0.4,Enna
    D,2020-09-30,9,10,10,10,mutual,0.4,Enna
    E,2020-09-30,1,50,50,50,mutual,0.5,Asti
"""
Q1, Q2, Q3 = (date(2020, month, 1) for month in (1, 4, 7))


@pytest.fixture(scope="module")
def ruled(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("panel"))
    book.source("reports", "lender_panel", REPORTS)
    book.source("macro", "macro", "period,gap\n2019Q4,-1\n2020Q1,-2\n2020Q2,3")
    book.sections["panel"] = {
        "max_default_rate": 0.5,
        "max_growth": 0.1,
        "min_quarters": 2,
        "cycle_series": "gap",
        "cycle": "given",
    }
    return book.build()


def test_lags_follow_the_calendar_within_a_lender(ruled):
    assert ruled.rows("""
        select lender, period, default_rate, default_rate_lag, gap_lag
        from marts.default_rate_panel order by all""") == [
        ("A", Q1, 0.01, None, -1),
        ("A", Q2, 0.02, 0.01, -2),
        ("A", Q3, -0.01, 0.02, 3),
        ("B", Q1, 0.03, None, -1),
        ("B", Q3, 0.05, None, 3),
        ("C", Q1, 0, None, -1),
        ("C", Q3, 0.025, 0.04, 3),
    ]


def test_each_dropped_row_has_its_reason(ruled):
    assert ruled.rows(
        "select lender, period, reason from checks.dropped_panel_rows order by all"
    ) == [
        ("C", Q2, "max_growth"),
        ("D", Q2, "no_default_rate"),
        ("D", Q3, "max_default_rate"),
        ("E", Q3, "min_quarters"),
    ]


def test_a_negative_flow_is_kept_and_flagged(ruled):
    flagged = "select lender, period from marts.default_rate_panel where is_negative"
    assert ruled.rows(flagged) == [("A", Q3)]
    assert ruled.cases("negative_default_flows") == 1


def test_controls_leave_outliers_out_of_the_mean(ruled):
    _, a2, a3, b1, b3, _, _ = ruled.records(
        "from marts.default_rate_panel order by lender, period"
    )
    assert a2["growth"] == pytest.approx(0)  # C's merger does not move the mean.
    assert a3["growth"] == pytest.approx(0.1 - (0.1 - 0.1) / 2)
    assert a3["growth_3"] == pytest.approx(0.001)
    assert a3["size_growth"] == pytest.approx(0.1 * log(240))
    assert b1["size_2"] == pytest.approx(log(300) ** 2)
    assert b3["growth"] is None


def test_system_and_category_rates_are_ratios_of_sums(ruled):
    system = [10 / 500, 6 / 200, 29 / 660]
    assert ruled.column(
        "select default_rate from marts.system_default_rate order by period"
    ) == pytest.approx(system)
    assert ruled.rows("""
        select default_rate, default_rate_lag, system_rate_lag
        from marts.system_default_rate_by_segment
        where period = '2020-07-01' order by segment""") == [
        pytest.approx((14 / 400, 0.02, system[1])),
        pytest.approx((15 / 260, 0.04, system[1])),
    ]


def test_further_numbers_reach_the_models_and_are_no_loan_attributes(ruled):
    rows = ruled.records(
        "from model_inputs.wide_panel where lender = 'A' order by period"
    )
    assert [row["solvency"] for row in rows] == [0.11, 0.12, None]
    assert "city" not in rows[0]
    assert ruled.column("from core.attributes") == []


def test_rates_alone_give_a_plain_mean_and_a_later_file_restates(book):
    header = "lender,quarter,default_rate\n"
    book.source("reports", "lender_panel", path="reports*.csv")
    book.write("reports1.csv", header + "A,2020Q1,0.01\nB,2020Q1,0.5").build()
    book.write("reports2.csv", header + "B,2020-03-31,0.03").build()
    assert book.rows(
        "select default_rate, is_weighted from marts.system_default_rate"
    ) == [(0.02, False)]
    assert book.rows("from marts.system_default_rate_by_segment") == []
    then = book.value("select min(loaded_at) from meta.loads")
    assert book.column(f"""
        select default_rate from marts.default_rate_panel(analysis_date := '{then}')
        order by lender""") == [0.01, 0.5]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,2020-03-31,0.01\nA,2020-03-31,0.02", "duplicate of lender A period 2020"),
        ("A,2020-01-01,0.01\nA,2020-03-31,0.01", "lender = A.*several rows in one"),
        ("A,2020-03-31,2.5", "a rate is a fraction"),
    ],
)
def test_bad_reports_are_named(book, rows, words):
    book.source("reports", "lender_panel", f"lender,period,default_rate\n{rows}")
    with pytest.raises(DataError, match=words):
        book.build()


def test_a_lender_that_the_system_rate_cannot_weigh_is_flagged(book, ruled):
    rows = (
        "lender,period,default_rate,performing_before\nA,2020Q1,0.01,100\nB,2020Q1,0.5,"
    )
    book.source("reports", "lender_panel", rows).build()
    assert book.column("select lender from checks.unweighted_lenders") == ["B"]
    assert ruled.rows("from checks.unweighted_lenders") == []
