"""Recoveries, interest and fees, from each kind of source, worked by hand."""

from decimal import Decimal

import pytest
from scipy.optimize import brentq

from support.books import Book
from support.synthetic.stories import month_end
from vintagelab.pipelines import DataError
from vintagelab.pipelines.report.sections.portfolio import returns

FIELDS = ("principal", "days_past_due", "status", "lost_principal")
CASH = ("recovered", "interest_paid", "fees_paid")
LATEST = "where as_of = (select max(as_of) from core.periods)"


def loan(name, *months, lent=1000, granted="2024-01-05", **attributes):
    """Each month is its FIELDS and CASH, from January."""
    return [
        {"loan_id": name, "originated_on": granted, "original_principal": lent}
        | {"as_of": month_end(month), "story": name, **attributes}
        | dict(zip((*FIELDS, *CASH), values, strict=True))
        for month, values in enumerate(months, start=1)
    ]


def cash(book, story):
    """Lost, recovered, interest and fees to date, month by month."""
    return book.rows(f"""
        select lost_amount, recovered_amount, interest_amount, fee_amount
        from marts.returns_by_segment where segment = '{story}' order by as_of""")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    to_date = [
        *loan(
            "pays",
            (1000, 0, "open", 0, 0, 0, 5),
            (600, 0, "open", 0, 0, 10, 5),
            (300, 0, "open", 0, 0, 16, 5),
            (0, 0, "repaid", 0, 0, 19, 5),
            grade="A",
        ),
        *loan(
            "fails",
            (1000, 100, "open", 0, 0, 0, 0),
            (0, 130, "written_off", 1000, 0, 0, 0),
            (0, 0, "written_off", 1000, 100, 0, 0),
            (0, 0, "written_off", 1000, 400, 0, 0),
            grade="B",
        ),
        *loan(
            "older",
            (500, 0, "open", 0, 0, 300, 0),
            (500, 0, "open", 0, 0, 305, 0),
            (500, 0, "open", 0, 0, None, 0),
            (0, 0, "repaid", 0, 0, 315, 0),
            granted="2020-01-05",
            grade="A",
        ),
    ]
    monthly = loan(
        "monthly",
        (1000, 0, "open", 0, None, 0, None),
        (900, 100, "open", 100, None, 7, None),
        (0, 130, "written_off", 900, None, 7, None),
        (0, 0, "written_off", -250, None, 0, None),
        grade="C",
    )
    book = Book(tmp_path_factory.mktemp("cash")).policy(segments=["story", "grade"])
    book.source("a", "snapshots", to_date)
    own = ["lost_principal", "interest_paid"]
    book.source("b", "snapshots", monthly, for_the_month=own)
    book.sections["returns"] = {"funding_rate": 0.012, "servicing_cost": 1}
    return book.build()


def test_totals_to_date_go_on_after_a_write_off(built):
    assert cash(built, "fails") == [
        (0, 0, 0, 0),
        (1000, 0, 0, 0),
        (1000, 100, 0, 0),
        (1000, 400, 0, 0),
    ]


def test_amounts_for_the_month_add_up_and_a_negative_write_off_is_a_recovery(built):
    assert cash(built, "monthly") == [
        (0, 0, 0, None),
        (100, 0, 7, None),
        (1000, 0, 14, None),
        (1000, 250, 14, None),
    ]


def test_a_loan_older_than_the_data_brings_no_earlier_interest(built):
    assert [row[2] for row in cash(built, "older")] == [0, 5, 5, 15]


def test_yield_costs_and_the_return_on_the_cash_flows(built):
    (row,) = built.records(
        f"from marts.returns_by_segment {LATEST} and segment = 'pays'"
    )
    owed = 1000 + 600 + 300
    assert row["annual_yield"] == pytest.approx((19 + 5) / owed * 12)
    assert row["funding_amount"] == Decimal("0.001") * owed
    assert row["net_income_amount"] == 19 + 5 - Decimal("1.9") - 3
    flows = [-1000 + 5, 400 + 10 - 1 - 1, 300 + 6 - 0.6 - 1, 300 + 3 - 0.3 - 1]
    rate = brentq(lambda r: sum(f / (1 + r) ** t for t, f in enumerate(flows)), 0, 1)
    assert row["cash_flow_return"] == pytest.approx(12 * rate, rel=1e-9)


def test_each_step_of_the_recovery_curve_rests_on_the_defaults_that_reached_it(built):
    # `fails` defaulted in January, and `monthly` in February.
    assert built.rows(
        "select lost_amount, recovered_amount, recovered_share "
        "from marts.recovery_curve order by months_since_default"
    ) == [
        (2000, 0, 0),
        (2000, 0, 0),
        (2000, 100 + 250, pytest.approx(0.175)),
        (1000, 300, pytest.approx(0.175 + 0.3)),
    ]


def test_a_cut_off_keeps_the_safer_grades(built):
    assert built.rows(
        "select segment, kept_amount, kept_net_lost_amount, avoided_lost_amount "
        "from marts.cut_offs order by step"
    ) == [("A", 2000, 0, 2000), ("B", 3000, 600, 1000), ("C", 4000, 600 + 750, 0)]


def test_the_report_has_the_cut_offs_and_says_what_was_earned(built):
    with built.reader() as warehouse:
        section = returns.section(warehouse)
    (table,) = (
        b for b in section.blocks if getattr(b, "title", "") == "Cut-offs by grade"
    )
    assert [row["segment"] for row in table.rows] == ["A", "B", "C"]
    # 650 of the 2,000 written off has come back.
    assert "recoveries, which are 32.50% of its write-offs" in section.findings[0]


def test_a_negative_total_names_the_setting(book):
    rows = loan(
        "a", (0, 0, "written_off", 900, 0, 0, 0), (0, 0, "repaid", -250, 0, 0, 0)
    )
    with pytest.raises(DataError, match=r'line 3.*for_the_month = \["lost_principal"'):
        book.source("tape", "snapshots", rows).build()


def test_a_falling_total_and_an_outsized_recovery_are_told_with_their_rows(book):
    rows = [
        *loan("a", (900, 0, "open", 0, 0, 9, 0), (800, 0, "open", 0, 0, 8, 0)),
        *loan(
            "b", (900, 0, "open", 0, 0, 0, 0), (0, 0, "written_off", 900, 90000, 0, 0)
        ),
    ]
    built = book.source("tape", "snapshots", rows).refresh(only="marts").tasks[-1]
    said = " ".join(built.details["doubts"])
    assert "tape.csv, line 3, interest_paid of loan a falls" in said
    assert "tape.csv, line 5, loan b has recovered 90000.00 of a loss of 900.00" in said
    assert book.column("select annual_yield from marts.returns") == [None, None]


def test_columns_with_the_new_names_may_still_be_attributes(book):
    rows = loan("a", (900, 0, "open", 0, 1, "monthly", None), credit_limit=1500)
    book.source("tape", "snapshots", rows).build()
    book.policy(segments=["recovered"], bands={"credit_limit": [1000]}).build()
    assert book.column("select segment from marts.segments") == ["1"]
    assert {"credit_limit", "interest_paid"} <= {*book.column("from core.attributes")}
    assert book.rows("from marts.returns") == []


def test_outcomes_spread_their_interest_and_recover_at_the_extract(book):
    rows = """
        loan_id,originated_on,original_principal,term_months,status,last_paid_on,\
closed_on,lost_principal,recovered,interest_paid
        a,2024-01-05,400,4,written_off,2024-03-05,2024-04-30,200,50,70"""
    book.source("out", "outcomes", rows, extract_date="2024-06-30").build()
    # The balances on which it paid were 400 and 300.
    assert book.rows(
        "select interest_amount, net_lost_amount from marts.returns order by as_of"
    ) == [(0, 0), (40, 0), (70, 0), (70, 200), (70, 200), (70, 150)]
    assert book.rows("from marts.recovery_curve") == []


def test_payments_give_income_as_it_falls_due_and_recoveries_after_a_write_off(book):
    dues = """
        loan_id,originated_on,original_principal,due_on,principal_due,interest_due,fees_due
        a,2024-01-05,300,2024-02-05,100,9,2
        a,2024-01-05,300,2024-03-05,100,6,2
        a,2024-01-05,300,2024-04-05,100,3,2"""
    paid = """
        loan_id,paid_on,amount,closes_as
        a,2024-02-05,116,
        a,2024-04-30,0,written_off
        a,2024-05-10,30,"""
    book.source("dues", "schedule", dues).source("paid", "payments", paid).build()
    assert book.rows(
        "select interest_amount, fee_amount, net_lost_amount from marts.returns "
        "order by as_of"
    ) == [(0, 0, 0), (9, 2, 0), (12, 4, 0), (12, 4, 200), (12, 4, 170)]


def test_a_quarterly_book_of_monthly_payers_yields_their_rate(book):
    """A loan of 1,000 a month from January, each paying 1% from its second month."""
    rows = [
        {"loan_id": start, "originated_on": f"2024-0{start}-28", "principal": 1000}
        | {"original_principal": 1000, "as_of": month_end(month), "days_past_due": 0}
        | {"interest_paid": 10 * (month - start)}
        for start in (1, 2, 3)
        for month in (3, 6)
    ]
    book.source("tape", "snapshots", rows).policy(frequency="quarter").build()
    rates = "select annual_yield, cash_flow_return from marts.returns"
    assert book.rows(rates) == [pytest.approx((0.12, 0.12))] * 2


def test_interest_of_the_wrong_sort_is_told_and_a_recovery_counts_once(book):
    def tape(name, interest):
        months = [(1000, 0, "open", 0, 0, interest(month), 0) for month in range(6)]
        return [row for n in range(5) for row in loan(f"{name}{n}", *months)]

    own = {"for_the_month": ["lost_principal", "recovered", "interest_paid"]}
    lost = loan(
        "lost", (0, 0, "written_off", 1000, 0, 0, 0), (0, 0, "repaid", -90, 90, 0, 0)
    )
    book.source("flat", "snapshots", tape("a", lambda _: 9))
    book.source("rising", "snapshots", tape("b", lambda month: 9 * month), **own)
    book.source("to_date", "snapshots", tape("c", lambda month: 9 * month))
    book.source("monthly", "snapshots", tape("d", lambda _: 9) + lost, **own).build()
    told = book.column("select subject from checks.misread_interest order by all")
    assert told == ["flat", "rising"]
    assert book.value(f"select recovered_amount from marts.returns {LATEST}") == 90
