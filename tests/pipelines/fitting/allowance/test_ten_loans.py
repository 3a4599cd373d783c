"""Ten loans from December to March, worked by hand under each standard.

None was seen to default, so each has its predicted 1% a month, and loses half.
"""

import pytest

from support.allowances import DISCOUNT_RATE, ten_loans
from support.books import Book

OVERLAY = {"reason": "A plant is closing", "stage": 2, "amount": 100}


def loss(left, months=24, discount=1.01):
    """On 1 of principal that is repaid in `left` equal parts, over so many months."""
    return sum(
        0.99**month * (1 - month / left) * 0.01 * 0.5 / discount ** (month + 1)
        for month in range(min(months, left))
    )


# With 24 months left, as in December, and with 21, as in March.
YEAR_24, LIFE_24, YEAR_21, LIFE_21 = loss(24, 12), loss(24), loss(21, 12), loss(21)
PLAIN_24, PLAIN_21 = loss(24, discount=1), loss(21, discount=1)
GROWTH = 1.01**3


@pytest.fixture(scope="module")
def ten(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("ten"))
    book.source("tape", "snapshots", ten_loans(0, 1, 2, 3))
    both = {"kind": "allowance.estimate", "lgd": 0.5}
    book.add(
        "model", name="ifrs9", discount_rate=DISCOUNT_RATE, overlays=[OVERLAY], **both
    )
    book.add("model", name="cecl", standard="cecl", **both).fit()
    return book


def assert_movements(book, model, expected):
    """Any that is not listed must be 0."""
    rows = book.rows(
        "select stage, movement, amount, gross_amount "
        f"from results.allowance_movements where model = '{model}'"
    )
    found = {(stage, name): amounts for stage, name, *amounts in rows}
    assert found.keys() >= expected.keys()
    for key, amounts in found.items():
        assert amounts == pytest.approx(expected.get(key, (0, 0)), abs=0.01), key


def test_ifrs9(ten):
    moved = 2300 * YEAR_24 + 2100 * YEAR_21
    assert_movements(
        ten,
        "ifrs9",
        {
            (1, "opening"): (16_800 * YEAR_24, 16_800),
            (1, "new_lending"): (2400 * YEAR_24, 2400),
            # Four loans pay 300, `slow` 200, `late` 100 and `repaid` 2,400.
            (1, "repayments"): (-3900 * YEAR_24, -3900),
            (1, "transfers"): (-moved, -4400),
            # Three current loans, `slow` and `eased`, which is restaged after this.
            (1, "unwinding"): (10_600 * YEAR_24 * (GROWTH - 1), 0),
            (1, "ageing"): (10_600 * (YEAR_21 - YEAR_24 * GROWTH), 0),
            (1, "closing"): (8500 * YEAR_21 + 2400 * YEAR_24, 10_900),
            (2, "transfers"): (moved, 4400),
            (2, "arrears"): (2300 * (LIFE_24 - YEAR_24), 0),
            (2, "unwinding"): (2300 * LIFE_24 * (GROWTH - 1), 0),
            (2, "ageing"): (2300 * (LIFE_21 - LIFE_24 * GROWTH), 0),
            (2, "restaging"): (2100 * (LIFE_21 - YEAR_21), 0),
            (2, "overlays"): (100, 0),
            (2, "closing"): (4400 * LIFE_21 + 100, 4400),
            (3, "opening"): (2400, 4800),
            # Half of `lost` was provided for, and all of it went.
            (3, "arrears"): (1200, 0),
            (3, "write_offs"): (-2400, -2400),
            (3, "recoveries"): (100, 0),
            (3, "recoveries_released"): (-100, 0),
            (3, "closing"): (1200, 2400),
        },
    )


def test_cecl(ten):
    opening = 16_800 * PLAIN_24 + 2400
    closing = 12_900 * PLAIN_21 + 2400 * PLAIN_24 + 1200
    assert_movements(
        ten,
        "cecl",
        {
            (None, "opening"): (opening, 21_600),
            (None, "new_lending"): (2400 * PLAIN_24, 2400),
            (None, "repayments"): (-3900 * PLAIN_24, -3900),
            (None, "arrears"): (1200, 0),
            (None, "write_offs"): (-2400, -2400),
            (None, "recoveries"): (100, 0),
            (None, "recoveries_released"): (-100, 0),
            (None, "ageing"): (12_900 * (PLAIN_21 - PLAIN_24), 0),
            (None, "closing"): (closing, 17_700),
        },
    )
    charge = ten.value("select charge from results.allowance_info where model = 'cecl'")
    assert charge == pytest.approx(closing - opening + 2400 - 100, abs=0.01)


def test_the_disclosure_by_year_of_granting(ten):
    assert ten.rows("""
        select granted, quality, gross_amount, written_off_amount
        from results.allowance_disclosure where model = 'cecl'""") == [
        ("2023", "arrears", 2300, 0),
        ("2023", "default", 2400, 0),
        ("2023", "forborne", 2100, 0),
        ("2023", "performing", 8500, 0),
        ("2023", "written_off", 0, 2400),
        ("2024", "performing", 2400, 0),
    ]


def test_the_ledger_has_each_loans_share(ten):
    rows = ten.rows(
        "select loan_id, stage, reason, cast(allowance as double) "
        "from core.allowance_ledger where model = 'ifrs9'"
    )
    expected = {
        **dict.fromkeys(("one", "two", "three"), (1, "performing", 2100 * YEAR_21)),
        "slow": (1, "performing", 2200 * YEAR_21),
        "new": (1, "performing", 2400 * YEAR_24),
        "late": (2, "arrears", 2300 * LIFE_21 + 100 * 2300 / 4400),
        "eased": (2, "forborne", 2100 * LIFE_21 + 100 * 2100 / 4400),
        "bad": (3, "default", 1200),
    }
    assert {loan: tuple(rest) for loan, *rest in rows} == {
        loan: pytest.approx(row, abs=0.01) for loan, row in expected.items()
    }
