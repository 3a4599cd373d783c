"""What holds on messy synthetic tapes with every kind of change at once."""

from unittest.mock import patch

import pytest

from support.books import Book
from support.steps import sql_of
from support.synthetic.changes import POLICY, with_changes
from support.synthetic.messy_tapes import END, MONTHLY, messy_tape
from vintagelab.warehouse.build import builder

CASES = [
    (1, {}),
    pytest.param((2, {"frequency": "quarter"}), marks=pytest.mark.long),
    pytest.param((3, {"vanished": "carry"}), marks=pytest.mark.long),
]


def month_of(row, column="as_of"):
    return MONTHLY.period(row[column])


@pytest.fixture(scope="module", params=CASES, ids=str)
def changed(request, tmp_path_factory):
    """Its last two months arrive later, and bring no loan granted before them."""
    seed, policy = request.param
    tape = messy_tape(seed, loans=100)
    known = {(r["lender"], r["loan_id"]) for r in tape if month_of(r) <= END - 2}
    tape = [
        row
        for row in tape
        if (row["lender"], row["loan_id"]) in known
        or month_of(row, "originated_on") > END - 2
    ]
    tape = with_changes(tape, seed)
    book = Book(tmp_path_factory.mktemp("changed"))
    book.policy(segments=["product"], **POLICY, **policy)
    book.source("tape", "snapshots", path="t_*.csv")
    book.write("t_0.csv", [row for row in tape if month_of(row) <= END - 2]).build()
    book.write("t_1.csv", [row for row in tape if month_of(row) > END - 2])
    with patch.object(builder, "top_up", wraps=builder.top_up) as top_up:
        book.build()
    assert top_up.called
    assert book.value("select count(replaced_index) from core.restructurings") > 30
    assert book.value("select count(distinct reason) from core.held_defaults") == 2
    return book


def test_opening_balance_and_flows_give_the_closing_balance_and_the_tape(changed):
    for mart in ("reconciliation", "reconciliation_by_segment"):
        assert changed.value(f"select bool_and(is_tied) from marts.{mart}")


def test_a_top_up_equals_a_full_build(changed):
    in_full = changed.rows(f"from ({sql_of('core.pooled_moves')}\n) order by all")
    assert changed.rows("from core.pooled_moves order by all") == in_full


def test_a_forborne_loan_is_open_and_has_the_state_that_the_other_marts_give(changed):
    assert changed.value("""
        select bool_and(coalesce(
            months.is_open
            and months.principal = eased.principal
            and months.is_default = eased.is_default,
            false
        ))
        from core.forborne_months as eased
        asof left join core.loan_months as months using (loan_key, period_index)""")


def test_the_segments_add_up_to_the_book(changed):
    sums = """select vintage, as_of, sum(forborne_loans), sum(forborne_amount),
        sum(ever_forborne_loans) from marts.{} group by all order by all"""
    whole = changed.rows(sums.format("forbearance"))
    assert whole == changed.rows(sums.format("forbearance_by_segment"))
    assert sum(row[2] for row in whole) == changed.value(
        "select count(distinct (loan_key, period_index)) from core.forborne_months"
    )
