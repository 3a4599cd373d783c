"""The panel built from loan months: a default is a flow."""

import random
from collections import Counter
from datetime import date

import pytest

from vintagelab.pipelines.errors import ConfigError

# A month a letter, from December 2022: performing, in default, unreported, repaid or
# written off.
STATES = {".": ("open", 0), "D": ("open", 120), "R": ("repaid", 0)}
STATES["W"] = ("written_off", 0)
FLOWS = """
    select lender, period, new_defaults, performing_before
    from marts.default_rate_panel order by all"""


def with_tape(book, stories, has_balances=True):
    """Each story is a lender, a product, a principal and its letters."""
    rows = [
        {
            "loan_id": number,
            "lender": lender,
            "product": product,
            "originated_on": "2022-12-01",
            "original_principal": principal,
            "as_of": date(2022 + (month + 11) // 12, (month + 11) % 12 + 1, 28),
            "status": STATES[letter][0],
            "days_past_due": STATES[letter][1],
        }
        | ({"principal": principal * (letter in ".D")} if has_balances else {})
        for number, (lender, product, principal, letters) in enumerate(stories)
        for month, letter in enumerate(letters)
        if letter != " "
    ]
    return book.source("tape", "snapshots", rows)


def test_a_default_is_a_flow(book):
    stories = [
        ("A", "car", 1, "..........."),
        ("A", "car", 10, "..DDDDDDDDD"),  # In no sum once it is in default.
        ("A", "car", 100, ".D.D....D.."),  # Twice in a quarter, cured, and again.
        ("A", "car", 1000, "...DD.DW"),  # A relapse of a loan that opened in default.
        ("A", "car", 10000, "....R"),
    ]
    with_tape(book, stories).build()
    assert book.rows(FLOWS) == [
        ("A", date(2023, 1, 1), 1110, 11111),
        ("A", date(2023, 4, 1), 0, 10001),
        ("A", date(2023, 7, 1), 100, 101),
    ]  # The fourth quarter has only begun.
    assert book.cases("dropped_panel_rows") == 0


def test_a_quarterly_book_has_the_same_flows(book):
    stories = [("A", "car", 1, ".  .  ."), ("A", "car", 10, ".  D  D")]
    with_tape(book, stories).policy(frequency="quarter").build()
    assert book.rows(FLOWS) == [
        ("A", date(2023, 1, 1), 10, 11),
        ("A", date(2023, 4, 1), 0, 1),
    ]


def random_story(rng):
    letters = "." + "".join(rng.choices(".D ", [6, 2, 1], k=11)) + rng.choice(".D")
    if rng.random() < 0.3:
        letters = letters[: rng.randrange(1, 12)] + rng.choice("RW")
    return rng.choice("AB"), rng.choice(["car", "card"]), rng.randint(1, 999), letters


@pytest.mark.parametrize(("by", "has_balances"), [(None, True), ("product", False)])
def test_messy_stories_agree_with_a_count_loan_by_loan(book, by, has_balances):
    rng = random.Random(4)
    stories = [random_story(rng) for _ in range(300)]
    defaults, performing = Counter(), Counter()
    for lender, product, principal, letters in stories:
        for start in range(0, 12, 3):
            opening, quarter = letters[start : start + 1], letters[start + 1 :][:3]
            if opening == "." and quarter[-1] != " ":
                key = (product if by else lender, date(2023, start + 1, 1))
                weight = principal if has_balances else 1
                performing[key] += weight
                defaults[key] += weight * ("D" in quarter or "W" in quarter)
    book.sections["panel"] = {"by": by} if by else {}
    with_tape(book, stories, has_balances).policy(segments=["product"]).build()
    assert book.rows(FLOWS) == [
        (*key, defaults[key], performing[key]) for key in sorted(performing)
    ]
    if by is None:
        # Products and lenders split the same defaults.
        assert book.rows("""
            select period, min(risk) < any_value(system_risk),
                max(risk) > any_value(system_risk), count(*)
            from marts.risk_series where level = 'product'
            group by period order by period""") == [
            (date(2023, month, 1), True, True, 2) for month in (1, 4, 7, 10)
        ]


def test_the_attribute_must_be_a_segment(book):
    book.sections["panel"] = {"by": "product"}
    with pytest.raises(ConfigError, match=r"not among \[policy\] segments"):
        with_tape(book, [("A", "car", 1, "..")]).build()
