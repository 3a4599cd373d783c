"""Default that outlasts a loan's own arrears, or comes from its borrower."""

import pytest

from support.books import Book
from vintagelab.pipelines.errors import ConfigError

# A synthetic loan's borrower, and its days past due or closing from January on.
LOANS = {
    "cures": (None, [0, 95, 0, 0, 0, 0, 0, 0]),
    "relapses": (None, [95, 0, 95, 0, 0, 0, 0, 0]),
    "unreported": (None, [95, None, None, 0, 0, 0, 0, 0]),
    "vanishes": (None, [95, 0]),
    "car": ("ann", [0, 95, None, 0, 0, 0, 0, 0]),
    "card": ("ann", [0, 0, 0, 0, 0, 0, 0, 0]),
    "lost": ("bob", [0, 0, "written_off"]),
    "kept": ("bob", [0, 0, 0, 0, 0, 0, 0, 0]),
    "sound": ("cy", [0, 60, 0, 0, 0, 0, 0, 0]),
}
ROWS = [
    {
        "loan_id": name,
        "story": name,
        "Customer": borrower,
        "originated_on": "2024-01-01",
        "original_principal": 100,
        "as_of": f"2024-{month:02}-28",
        "principal": 100,
        "days_past_due": 0 if isinstance(days, str) else days,
        "status": days if isinstance(days, str) else "open",
    }
    for name, (borrower, months) in LOANS.items()
    for month, days in enumerate(months, start=1)
    if days is not None
]


@pytest.fixture(scope="module")
def held(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("held"))
    book.source("tape", "snapshots", ROWS, columns={"borrower_id": "Customer"})
    book.policy(segments=["story"], probation_months=2, default_level="borrower")
    return book.build()


@pytest.mark.parametrize(
    ("story", "months"),
    [
        ("cures", [2, 3, 4]),
        ("relapses", [1, 2, 3, 4, 5]),
        ("unreported", [1, 2, 3, 4, 5]),
        ("car", [2, 3, 4, 5]),
        ("card", [2, 3, 4, 5]),
        ("kept", [3, 4, 5]),
        ("sound", []),
    ],
)
def test_the_months_in_default_and_the_one_cure(held, story, months):
    assert months == held.column(f"""
        select month(as_of) from marts.risk_profile_by_segment
        where segment = '{story}' and default_amount = 100 order by as_of""")
    assert [month + 1 for month in months[-1:]] == held.column(f"""
        select period_index % 12 + 1 from core.flow_cube
        inner join marts.segments using (segment_id)
        where segment = '{story}' and is_cure""")


def test_a_loan_that_vanishes_on_probation_is_not_presumed_lost(held):
    assert held.rows("""
        select repaid_loans, lost_amount from marts.risk_profile_by_segment
        where segment = 'vanishes' and age = 7""") == [(1, 0)]


def test_no_mart_of_forbearance_is_made_up_for_a_tape_without_it(held):
    assert held.rows("from marts.forbearance") == []


def test_going_by_borrower_needs_borrowers(book):
    book.source("tape", "snapshots", ROWS).policy(default_level="borrower")
    with pytest.raises(ConfigError, match="no source gives loans a borrower_id"):
        book.build()
