"""A later load works out only the periods that it changes, and gives the same moves.

The expected rows are those of the table's own SQL run over every loan month, which
test_against_slow_version holds to an independent version.
"""

import pytest

from support.books import Book
from support.steps import sql_of
from support.synthetic.messy_tapes import END, MONTHLY, messy_tape
from support.synthetic.stories import loan, row
from vintagelab.warehouse.build import builder

IN_FULL = sql_of("core.pooled_moves")


@pytest.fixture
def topped_up(monkeypatch):
    """The period from which each build took up the moves."""
    periods, top_up = [], builder.top_up

    def spy(warehouse, graph, from_index):
        periods.append(from_index)
        return top_up(warehouse, graph, from_index)

    monkeypatch.setattr(builder, "top_up", spy)
    return periods


def assert_as_in_full(book):
    expected = book.rows(f"from ({IN_FULL}\n) order by all")
    assert book.rows("from core.pooled_moves order by all") == expected


def month_of(snapshot):
    return MONTHLY.period(snapshot["as_of"])


@pytest.mark.parametrize(
    ("seed", "policy"),
    [
        (40, {}),
        (41, {"vanished": "carry"}),
        (42, {"frequency": "quarter"}),
    ],
)
@pytest.mark.long
def test_a_messy_tape_that_arrives_month_by_month(tmp_path, topped_up, seed, policy):
    tape = messy_tape(seed, loans=150)
    # A loan that first shows long after its granting would redo most of the book.
    known = {(r["lender"], r["loan_id"]) for r in tape if month_of(r) <= END - 3}
    tape = [
        r
        for r in tape
        if (r["lender"], r["loan_id"]) in known
        or MONTHLY.period(r["originated_on"]) > END - 3
    ]
    book = Book(tmp_path).policy(**policy).source("tape", "snapshots", path="t_*.csv")
    book.write("t_0.csv", [r for r in tape if month_of(r) <= END - 3]).build()
    for months in ([END - 2], [END - 1, END]):
        book.write(f"t_{months[0]}.csv", [r for r in tape if month_of(r) in months])
        assert_as_in_full(book.build())
    assert len(topped_up) == 2


def test_each_kind_of_change_goes_back_as_far_as_it_must(tmp_path, topped_up):
    january = MONTHLY.period(loan("any", row())[0]["as_of"])
    quiet = [row()] * 3
    first = [
        *loan("plain", *quiet, *quiet),
        *loan("cured", row(), row(95), row(), *quiet),
        *loan("part_lost", row(), row(0, 60, lost_principal=40), row(), *quiet),
        *loan("blank", row(), row(0, 70), *[row(0, None)] * 4),
        *loan("returns", row(), row(40), row(70)),
    ]
    book = Book(tmp_path).source("tape", "snapshots", path="t_*.csv")
    book.write("t_0.csv", first).build()

    def month(index, name, snapshot):
        return loan(name, *[None] * index, snapshot)

    still_there = ("plain", "cured", "part_lost", "blank")
    july = [r for name in still_there for r in month(6, name, row(95, None))]
    assert_as_in_full(book.write("t_1.csv", july).build())
    assert_as_in_full(book.write("t_2.csv", month(6, "returns", row())).build())
    assert_as_in_full(book.write("t_3.csv", month(4, "cured", row(200))).build())
    assert topped_up == [january + 6, january + 3, january + 4]

    # Each of these changes the first period, or all of them.
    assert_as_in_full(book.write("t_4.csv", month(6, "brought", row())).build())
    assert_as_in_full(book.policy(default_dpd=30).build())
    assert len(topped_up) == 3
