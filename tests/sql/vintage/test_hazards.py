"""Who is at risk, and what counts as a default or a prepayment."""

import pytest

from support.books import Book

STATUSES = {"R": "repaid", "W": "written_off", "S": "sold"}
# A loan's term, and a letter a month from January 2024, when all were granted:
# current, in Default, Repaid, Written off, Sold, or no row.
LIVES = {
    "stays": (12, "cccccc"),
    "defaults twice": (12, "ccDcDR"),
    "enters late": (12, "..ccDD"),
    "enters in default": (12, "..DDDD"),
    "skips a month": (12, "cc.ccc"),
    "defaults unseen": (12, "cc.DDD"),
    "prepays": (4, "cccR"),
    "matures": (3, "cccR"),
    "overruns": (2, "cccR"),
    "has no term": (None, "cccR"),
    "is sold": (12, "cccS"),
    "is written off": (12, "cccW"),
    "vanishes": (12, "ccc"),
}
# The ages at which each is at risk, and its events.
EXPECTED = {
    "stays": ([0, 1, 2, 3, 4, 5], {}),
    "defaults twice": ([0, 1, 2], {"defaults": 2}),
    "enters late": ([3, 4], {"defaults": 4}),
    "enters in default": ([], {"undated_defaults": 2}),
    "skips a month": ([0, 1, 4, 5], {}),
    "defaults unseen": ([0, 1], {"undated_defaults": 3}),
    "prepays": ([0, 1, 2, 3], {"prepayments": 3}),
    "matures": ([0, 1, 2, 3], {"maturities": 3}),
    "overruns": ([0, 1, 2, 3], {"maturities": 3}),
    "has no term": ([0, 1, 2, 3], {"other_exits": 3}),
    "is sold": ([0, 1, 2, 3], {"other_exits": 3}),
    "is written off": ([0, 1, 2, 3], {"defaults": 3}),
    "vanishes": ([0, 1, 2, 3], {"prepayments": 3}),
}
EVENTS = ("defaults", "prepayments", "maturities", "other_exits", "undated_defaults")


def tape(lives, balances=True):
    return [
        {
            "loan_id": name,
            "story": name,
            "originated_on": "2024-01-15",
            "original_principal": 1000,
            "term_months": term,
            "as_of": f"2024-{age + 1:02}-28",
            "days_past_due": 120 * (state == "D"),
            "status": STATUSES.get(state, "open"),
        }
        | ({"principal": (1000 - 100 * age) * (state in "cD")} if balances else {})
        for name, (term, life) in lives.items()
        for age, state in enumerate(life)
        if state != "."
    ]


@pytest.fixture(scope="module")
def stories(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("stories")).policy(segments=["story"])
    return book.source("tape", "snapshots", tape(LIVES)).build()


@pytest.mark.parametrize("story", LIVES)
def test_each_loan(stories, story):
    cells = stories.records(
        f"from marts.hazards_by_segment where segment = '{story}' order by age"
    )
    events = [(name, cell["age"]) for cell in cells for name in EVENTS if cell[name]]
    assert [cell["age"] for cell in cells if cell["at_risk"]] == EXPECTED[story][0]
    assert events == list(EXPECTED[story][1].items())


def test_the_book_in_april(stories):
    # Seven loans leave and two stay at risk. Each opened the month owing 800.
    assert stories.rows("""
        select at_risk, defaults, prepayments, default_hazard, prepayment_hazard,
            at_risk_amount, default_amount, prepayment_amount
        from marts.hazards where period = '2024-04-01'
    """) == [(9, 1, 2, 1 / 9, 2 / 8, 7200, 800, 1600)]


def test_every_first_default_is_counted_once(stories):
    assert (
        stories.value("select sum(defaults + undated_defaults) from marts.hazards") == 5
    )
    assert stories.value("select max(ever_default_loans) from marts.risk_profile") == 5


def test_without_a_term_prepayments_are_unknown_and_not_zero(stories):
    assert stories.rows("""
        select distinct prepayments, prepayment_hazard, prepayment_amount
        from marts.hazards_by_segment where segment = 'has no term'
    """) == [(None, None, None)]


def test_a_missing_month_and_a_tape_without_balances(book):
    lives = {"a": (12, "cc.ccc"), "b": (12, "cc.DDD"), "c": (12, "cc")}
    book.source("tape", "snapshots", tape(lives, balances=False)).build()
    assert book.rows("""
        select age, at_risk, defaults, prepayments, undated_defaults, at_risk_amount
        from marts.hazards order by age
    """) == [
        (0, 3, 0, 0, 0, None),
        (1, 3, 0, 0, 0, None),
        (3, 0, 0, None, 1, None),
        (4, 1, 0, 0, 0, None),
        (5, 1, 0, 0, 0, None),
    ]
