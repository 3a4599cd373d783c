"""A loan that replaces another goes on with its history. The books are synthetic."""

import pytest

from support.books import Book
from vintagelab.pipelines.errors import DataError

HEADER = (
    "loan_id,originated_on,original_principal,as_of,principal,days_past_due,status,"
    "lost_principal,replaces,story,interest_paid"
)


def loan(story, name, granted, *months, replaces=""):
    """Each month is its number in 2024, balance, days, and any status and loss."""
    return [
        f"{story}_{name},2024-{months[0][0]:02}-01,{granted},2024-{month:02}-28,"
        f"{balance},{days},{(*closing, 'open')[0]},{(*closing, '', '')[1]},"
        f"{replaces and f'{story}_{replaces}'},{story},{10 * paid}"
        for paid, (month, balance, days, *closing) in enumerate(months)
    ]


def old(story, *ending, days=60):
    return loan(story, "a", 600, (1, 600, 0), (2, 550, days), *ending)


def new(story, granted, start=3, name="b", replaces="a"):
    months = ((month, granted, 0) for month in range(start, 6))
    return loan(story, name, granted, *months, replaces=replaces)


REPAID = (3, 0, 0, "repaid")
ROWS = [
    *old("plain", REPAID, (4, 0, 0, "repaid")),
    *new("plain", 500),
    *old("topped", REPAID),
    *new("topped", 800),
    *old("haircut", (3, 0, 0, "written_off")),
    *new("haircut", 400),
    *old("twice", (3, 0, 0, "repaid", 50)),
    *loan("twice", "b", 500, (3, 500, 0), (4, 0, 0, "written_off", 500), replaces="a"),
    *old("gap", REPAID),
    *new("gap", 500, start=4),
    *old("vanished"),
    *new("vanished", 550),
    *old("overlap", (3, 550, 90), (4, 0, 0, "repaid")),
    *new("overlap", 550),
    *old("default", REPAID, days=120),
    *new("default", 550),
    *old("chain", REPAID),
    *loan("chain", "b", 500, (3, 500, 0), (4, 0, 0, "repaid"), replaces="a"),
    *new("chain", 450, start=4, name="c", replaces="b"),
    *new("unknown", 500),
    *old("open", (3, 550, 0), (4, 550, 0), (5, 550, 0)),
    *new("open", 100),
    *old("split", REPAID),
    *new("split", 400),
    *new("split", 150, name="c"),
]


@pytest.fixture(scope="module")
def stories(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("stories"))
    book.source("tape", "snapshots", "\n".join([HEADER, *ROWS]))
    return book.policy(segments=["story"], probation_months=2).build()


def by_month(book, mart, column, story):
    query = f"""select {column} from marts.{mart}_by_segment
        where segment = '{story}' order by as_of"""
    return book.column(query)


@pytest.mark.parametrize(
    ("story", "balances", "lost", "forborne"),
    [
        ("plain", [500, 500, 500], 0, [500, 500, 500]),
        ("topped", [800, 800, 800], 0, [800, 800, 800]),
        ("haircut", [400, 400, 400], 550 - 400, [400, 400, 400]),
        ("twice", [500, 0, 0], 50 + 500, [500, 0, 0]),
        ("gap", [550, 500, 500], 0, [0, 500, 500]),
        ("vanished", [550, 550, 550], 0, [550, 550, 550]),
        ("overlap", [550, 550, 550], 0, [550, 550, 550]),
        ("chain", [500, 450, 450], 0, [500, 450, 450]),
    ],
)
def test_it_is_one_loan_in_its_first_vintage(stories, story, balances, lost, forborne):
    def profile(column):
        return by_month(stories, "risk_profile", column, story)

    assert profile("(month(vintage), originated_loans, originated_amount)") == (
        [(1, 1, 600)] * 5
    )
    assert profile("outstanding_amount") == [600, 550, *balances]
    assert profile("lost_amount")[-1] == lost
    assert profile("repaid_loans") == [0] * 5
    eased = by_month(stories, "forbearance", "forborne_amount", story)
    assert eased == [0, 0, *forborne]


def test_a_defaulted_loan_serves_its_probation_under_the_new_id(stories):
    in_default = by_month(stories, "risk_profile", "default_loans", "default")
    both = by_month(stories, "forbearance", "forborne_default_amount", "default")
    assert (in_default, both) == ([0, 1, 1, 1, 0], [0, 0, 550, 550, 0])


def test_a_top_up_is_a_drawing_and_the_book_ties(stories):
    drawn = by_month(stories, "reconciliation", "drawdown_amount", "topped")
    assert drawn == [0, 0, 800 - 550, 0, 0]
    for mart in ("reconciliation", "reconciliation_by_segment"):
        assert stories.value(f"select bool_and(is_tied) from marts.{mart}")


def test_the_loans_behind_a_segments_tape_include_the_new_loans_row(stories):
    assert stories.rows("""
        select loan_id, amount from loans_behind(
            'reconciliation', 'tape', segment_by := 'story', segment := 'topped'
        )""") == [("topped_a", 800)]


def test_each_loans_income_is_counted_from_its_own_start(stories):
    """The first loan's total reaches 30, and the second's 20."""
    assert by_month(stories, "returns", "interest_amount", "plain")[-1] == 30 + 20
    assert stories.cases("falling_totals") == 0


def test_no_other_check_takes_it_for_a_fault(stories):
    for check in ("renumbered_loans", "loans_left_out", "reopened_loans"):
        assert stories.cases(check) == 0, check


def test_what_cannot_be_followed_is_new_lending_and_its_row_is_named(stories):
    def row_of(name):
        line = 2 + [row.split(",")[0] for row in ROWS].index(name)
        return f"in tape.csv, line {line}, loan {name} replaces"

    assert stories.column(
        "select evidence from checks.unfollowed_replacements order by subject"
    ) == [
        f"{row_of('open_b')} open_a, which stays open beside it",
        f"{row_of('split_c')} split_a, which another loan replaces too",
        f"{row_of('unknown_b')} unknown_a, which names no loan",
    ]
    assert stories.value(
        """select originated_amount from marts.risk_profile
        where month(vintage) = 3 and age = 0"""
    ) == (100 + 150 + 500)


def test_a_file_of_loans_may_give_it_and_a_loop_stops_the_refresh(book):
    loans = """loan_id,originated_on,original_principal,Previous
        1,2023-01-05,700,{}
        2,2023-06-05,600,1.0
        3,2024-02-05,500,2.0"""
    tape = """loan_id,as_of,principal,days_past_due
        2,2024-01-31,550,60
        3,2024-02-29,500,0"""
    book.source("loans", "loans", loans.format(3), columns={"replaces": "Previous"})
    book.source("tape", "snapshots", tape)
    with pytest.raises(DataError, match=r"loans.csv, line 2, loan 1 replaces 3.*loop"):
        book.build()
    book.write("loans.csv", loans.format("")).build()
    assert book.rows(
        "select month(vintage), age, restructured_amount from marts.forbearance"
        " order by age"
    ) == [(1, 12, 550), (1, 13, 500)]
    book.policy(segments=["replaces"]).build()
    assert book.column("select loan_id from core.loans order by 1") == ["2", "3"]
