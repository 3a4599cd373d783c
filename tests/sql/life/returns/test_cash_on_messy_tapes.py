"""Seeded properties of the cash, on tapes with gaps, closings and mid-month rows."""

import random
from collections import Counter
from decimal import Decimal

import pytest

from support.books import Book
from support.same_marts import assert_same_marts
from support.synthetic.messy_tapes import messy_tape

AMOUNTS = ("lost_principal", "recovered", "interest_paid", "fees_paid")


def both_ways(seed):
    """One tape with each month's amounts, and with their totals to date."""
    rng, monthly, to_date, totals = random.Random(seed), [], [], Counter()
    rows = {(r["lender"], r["loan_id"], r["as_of"]): r for r in messy_tape(seed, 25)}
    for (*loan, _), row in sorted(rows.items()):
        own = {name: Decimal(rng.randint(0, 900)) / 100 for name in AMOUNTS}
        own["lost_principal"] *= rng.random() < 0.1
        totals.update({(*loan, name): amount for name, amount in own.items()})
        # A loan older than the data has earlier income in its totals, and only there.
        row = row | {
            "originated_on": max(row["originated_on"], min(k[2] for k in rows))
        }
        monthly.append(row | own)
        to_date.append(row | {name: totals[*loan, name] for name in AMOUNTS})
    return monthly, to_date


@pytest.mark.parametrize(
    ("seed", "frequency"),
    [(1, "quarter"), pytest.param(2, "month", marks=pytest.mark.long)],
)
def test_monthly_amounts_and_their_totals_give_one_book(tmp_path, seed, frequency):
    monthly, to_date = both_ways(seed)
    first, second = (
        Book(tmp_path / name).policy(segments=["region"], frequency=frequency)
        for name in "ab"
    )
    first.source("tape", "snapshots", monthly, for_the_month=list(AMOUNTS)).build()
    assert_same_marts(first, second.source("tape", "snapshots", to_date).build())

    expected = tuple(sum(row[name] for row in monthly) for name in AMOUNTS[1:])
    for mart in ("returns", "returns_by_segment"):
        assert first.rows(f"""
            select sum(recovered_amount), sum(interest_amount), sum(fee_amount)
            from marts.{mart}
            where as_of = (select max(as_of) from core.periods)""") == [expected]
    assert first.value("select bool_and(is_tied) from marts.reconciliation")
