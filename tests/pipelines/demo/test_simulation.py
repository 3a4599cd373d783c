"""The synthetic tape is one that a lender's books could have produced."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal

import polars as pl
import pytest
from polars import col

from vintagelab.pipelines.demo import Product, Spell, World, simulate
from vintagelab.pipelines.errors import ConfigError

CLOSED = col("status").is_in(["repaid", "written_off", "sold"])
WORLD = World(start=date(2016, 11, 1), months=75)


@pytest.fixture(scope="module", params=[0, 1])
def book(request, run):
    return run(WORLD, 3001, seed=request.param)


def holds(frame, condition):
    assert frame.height > 0
    return frame.select(condition.fill_null(False).all()).item()


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def test_every_loan_starts_current_at_its_original_principal(book):
    loans, tape = book
    first = tape.filter(col("age") == 0)
    assert loans.height == loans["loan_id"].n_unique() == first.height == 3001
    assert holds(first, col("principal") == col("original_principal"))
    assert holds(first, (col("status") == "open") & (col("days_past_due") == 0))
    assert holds(first, col("as_of") == col("originated_on").dt.month_end())


def test_a_loan_is_reported_until_it_closes_with_at_most_one_gap(book):
    _, tape = book
    assert not tape.select("loan_id", "as_of").is_duplicated().any()
    assert holds(tape.filter(~col("loan_id").is_last_distinct()), ~CLOSED)
    lives = tape.group_by("loan_id").agg(
        col("status", "as_of", "age", "term_months").last(),
        gaps=col("age").last() + 1 - pl.len(),
    )
    assert set(lives["gaps"]) == {0, 1}
    assert holds(lives, col("age") <= col("term_months"))
    # A live loan's gap can fall in the last month, January 2023.
    assert holds(lives.filter(~CLOSED), col("as_of") >= date(2022, 12, 31))


def test_balances_follow_the_annuity_to_the_cent(book):
    loans, tape = book
    schedules = {}
    for loan in loans.iter_rows(named=True):
        rate, term = Decimal(str(loan["interest_rate"])), loan["term_months"]
        path = [loan["original_principal"]]
        instalment = cents(path[0] * rate / 12 / (1 - (1 + rate / 12) ** -term))
        for _ in range(term):
            path.append(path[-1] + cents(path[-1] * rate / 12) - instalment)
        schedules[loan["loan_id"]] = instalment, path

    live = tape.filter(~CLOSED).select("loan_id", "age", "principal", "arrears")
    for loan_id, age, principal, arrears in live.rows():
        instalment, path = schedules[loan_id]
        missed, fee = divmod(arrears, instalment)
        assert fee in (0, 15)
        assert principal == path[age - int(missed)]


def test_a_loss_and_its_proceeds_add_up_to_the_last_balance(book):
    _, tape = book
    tape = tape.with_columns(
        before=col("principal").shift().over("loan_id"),
        step=col("age").diff().over("loan_id"),
    )
    is_lost = col("status").is_in(["written_off", "sold"])
    assert holds(tape, (col("principal") == 0) == CLOSED)
    assert holds(tape, (col("lost_principal") > 0) == is_lost)
    assert holds(tape, (col("sale_proceeds") > 0) == (col("status") == "sold"))
    assert holds(
        tape.filter(is_lost, col("step") == 1),
        col("lost_principal") + col("sale_proceeds") == col("before"),
    )


def test_status_agrees_with_days_and_arrears(book):
    _, tape = book
    assert holds(tape, (col("status") == "default") == col("is_default"))
    assert holds(tape, (col("days_past_due") > 0) == (col("arrears") > 0))


def test_the_tape_has_every_kind_of_event(book):
    _, tape = book
    moves = tape.with_columns(before=col("status").shift().over("loan_id"))
    assert set(moves.select("before", "status").rows()) >= {
        ("open", "default"),
        ("default", "open"),
        ("default", "written_off"),
        ("default", "sold"),
    }
    repaid = tape.filter(col("status") == "repaid")
    assert set(repaid["age"] == repaid["term_months"]) == {True, False}
    assert tape.filter(col("days_past_due") > 90, col("arrears") <= 50).height > 0


def test_flaws_can_be_switched_off(run):
    world = World(months=24, unpaid_fee_share=0, missing_month_share=0)
    _, tape = run(world, 3000)
    assert holds(tape, col("age") == pl.int_range(pl.len()).over("loan_id"))
    assert holds(tape, (col("days_past_due") > 90) == col("is_default"))


def test_one_interest_free_loan_repays_in_equal_parts(run):
    product = Product("free", 1, 4, 1, 0.0, hazard=0, peak_age=1, prepayment=0)
    _, tape = run(World(months=8, products=(product,), missing_month_share=0), 1)
    # The smallest loan is 25 a month.
    assert tape["principal"].to_list() == [100, 75, 50, 25, 0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: simulate(World(), loans=0), "number of loans is 0"),
        (lambda: simulate(World(), loans=1, seed=-1), "seed is -1"),
        (lambda: World(lenders=()), "a lender"),
        (lambda: Spell(date(2012, 1, 1), date(2011, 1, 1), 2), "first <= last"),
    ],
)
def test_an_impossible_request_is_refused(make, message):
    with pytest.raises(ConfigError, match=message):
        make()
