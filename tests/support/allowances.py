"""Ten loans to work an allowance by hand on, and what holds of any allowance."""

from decimal import Decimal

import polars as pl

from support.synthetic.stories import month_end

# 1% a month, for defaults and for discounting.
PD, DISCOUNT_RATE = round(1 - 0.99**12, 9), 1.01**12 - 1
_DEFAULT = {"principal": 2400, "status": "default"}
_LOST = {"principal": 0, "status": "written_off", "lost_principal": 2400}
# By month from December 2023, where a loan does other than pay what is due.
_STORIES = {
    "one": {},
    "two": {},
    "three": {},
    "slow": {3: {"principal": 2200, "days_past_due": 15}},
    "late": {
        2: {"principal": 2300, "days_past_due": 15},
        3: {"principal": 2300, "days_past_due": 45},
    },
    "eased": {2: {"is_forborne": True}, 3: {"is_forborne": True}},
    "repaid": {2: {"principal": 0, "status": "repaid"}, 3: None, 4: None},
    "new": {0: None, 1: None, 2: None},
    "bad": dict.fromkeys(range(5), _DEFAULT),
    "lost": {
        0: _DEFAULT,
        1: _DEFAULT,
        2: _LOST,
        3: _LOST | {"recovered": 100},
        4: None,
    },
}


def ten_loans(*months):
    """Each is of 2,400 over 24 months with no interest. Month 0 is December 2023."""
    return [
        {
            "loan_id": name,
            "as_of": month_end(month),
            "originated_on": month_end(granted),
            "original_principal": 2400,
            "term_months": 24,
            "predicted_pd": PD,
            "principal": 2400 - 100 * (month - granted),
            "days_past_due": 0,
            "status": "open",
            "lost_principal": 0,
            "recovered": 0,
            "is_forborne": False,
        }
        | story.get(month, {})
        for name, story in _STORIES.items()
        for granted in [3 * (name == "new")]
        for month in months
        if story.get(month, {}) is not None
    ]


def cents(frame, *columns):
    """Rows of exact amounts. It fails on any that is not in whole cents."""
    rows = [[Decimal(repr(x)) for x in row] for row in frame.select(columns).rows()]
    assert all(x == round(x, 2) for row in rows for x in row)
    return rows


def line(result, movement):
    """By stage: what it did to the allowance and to the gross amount."""
    return cents(result.movements.filter(movement=movement), "amount", "gross_amount")


def assert_rolls_forward(result):
    closing = cents(result.stages, "allowance", "gross_amount")
    assert line(result, "closing") == closing
    steps = result.movements.filter(pl.col("movement") != "closing")
    assert [
        list(map(sum, zip(*cents(own, "amount", "gross_amount"), strict=True)))
        for own in steps.partition_by("stage")
    ] == closing
