"""The tables under "Default" and "Losses", on loans of 100."""

import pytest

from support.books import Book
from support.synthetic.stories import loan, path, row, series

CURRENT, DEFAULTED = row(0, 80), row(120, 80)
PART_WRITTEN_OFF = row(0, 70, lost=10)

# February's row and March's; then the class by count and the principal lost.
CLOSINGS = {
    "repaid": (DEFAULTED, row(0, 0, "repaid"), "repaid", 0),
    "repaid_short": (CURRENT, row(0, 0, "repaid", lost=5), "lost", 5),
    "repaid_after_a_loss": (PART_WRITTEN_OFF, row(0, 0, "repaid"), "lost", 10),
    "written_off": (CURRENT, row(0, 75, "written_off"), "lost", 75),
    "written_off_at_0": (CURRENT, row(0, 0, "written_off"), "lost", 80),
    "written_off_stated": (CURRENT, row(0, 0, "written_off", 30, 5), "lost", 30),
    "written_off_net": (CURRENT, row(0, 0, "written_off", None, 25), "lost", 55),
    "written_off_no_loss": (CURRENT, row(0, 0, "written_off", 0), "lost", 0),
    "written_off_in_two": (PART_WRITTEN_OFF, row(0, 0, "written_off"), "lost", 80),
    "sold": (DEFAULTED, row(0, 0, "sold", None, 20), "lost", 60),
    "sold_gross_loss": (DEFAULTED, row(0, 0, "sold", 80, 20), "lost", 60),
    "sold_smaller_loss": (DEFAULTED, row(0, 0, "sold", 45, 20), "lost", 45),
    "sold_loss_left_at_0": (DEFAULTED, row(0, 0, "sold", 0, 20), "lost", 60),
    "sold_above_par": (CURRENT, row(0, 0, "sold", None, 85), "repaid", 0),
    "sold_at_no_loss": (DEFAULTED, row(0, 0, "sold", 0), "repaid", 0),
    "unpriced": (CURRENT, row(0, 0, "sold"), "repaid", 0),
    "unpriced_default": (DEFAULTED, row(0, 0, "sold"), "lost", 80),
    "zero_price": (CURRENT, row(0, 0, "sold", None, 0), "repaid", 0),
    "zero_filled_default": (DEFAULTED, row(0, 0, "sold", 0, 0), "lost", 80),
}
# Every month's row; then the class and whether the loan is in default.
DEFAULTS = {
    "at_90_days": (row(90, arrears=500), "dpd_61_90", 0),
    "at_91_days": (row(91, arrears=500), "dpd_91_120", 1),
    "arrears_of_50": (row(200, arrears=50), "dpd_181_plus", 0),
    "arrears_above_50": (row(180, arrears="50.01"), "dpd_151_180", 1),
    "arrears_unknown": (row(121), "dpd_121_150", 1),
    "bankrupt": (row(30, status="default", arrears=0), "dpd_0_30", 1),
    "bankrupt_no_days": (row(None, status="default"), "dpd_91_120", 1),
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    tape = [
        *loan("cures", row(95, 90), row(0, 60), row(95, 50)),
        *loan("loss_falls", row(), PART_WRITTEN_OFF, row(0, 70, lost=4)),
    ]
    for story, (before, closing, *_) in CLOSINGS.items():
        tape += loan(story, row(), before, closing)
    for story, (monthly, *_) in DEFAULTS.items():
        tape += loan(story, *[monthly] * 3)
    book = Book(tmp_path_factory.mktemp("losses")).source("tape", "snapshots", tape)
    return book.policy(segments=["story"], materiality=50).build()


@pytest.mark.parametrize("story", CLOSINGS)
def test_closing(built, story):
    *_, risk_class, lost = CLOSINGS[story]
    assert path(built, story)[-1] == (risk_class, 0, lost)


@pytest.mark.parametrize("story", DEFAULTS)
def test_default(built, story):
    _, risk_class, default_loans = DEFAULTS[story]
    assert path(built, story) == [(risk_class, 100, 0)] * 3
    assert series(built, story, "default_loans") == [default_loans] * 3


def test_a_cure_ends_a_default_but_does_not_undo_the_first(built):
    assert series(built, "cures", "default_share") == [0.9, 0, 0.5]
    assert series(built, "cures", "npl_ratio") == [1, 0, 1]
    assert series(built, "cures", "ever_default_amount_share") == [0.9] * 3
    assert series(built, "cures", "ever_default_loan_share") == [1] * 3


def test_a_sale_keeps_the_principal_at_default_and_leaves_no_npl_ratio(built):
    assert series(built, "sold", "bad_share") == [0, 0.8, 0.6]
    assert series(built, "sold", "ever_default_amount_share") == [0, 0.8, 0.8]
    assert series(built, "sold", "npl_ratio") == [0, 1, None]


def test_a_part_write_off_is_a_loss_on_a_loan_that_stays_open(built):
    assert path(built, "loss_falls")[1:] == [("dpd_0_30", 70, 10)] * 2
    assert series(built, "loss_falls", "ever_default_amount") == [0, 70 + 10, 70 + 10]


@pytest.mark.parametrize(
    ("check", "stories"),
    [
        ("falling_losses", {"loss_falls"}),
        ("write_offs_without_a_loss", {"written_off_no_loss"}),
        (
            "sales_without_a_price",
            {"unpriced", "unpriced_default", "zero_price", "zero_filled_default"},
        ),
    ],
)
def test_doubtful_losses_are_listed(built, check, stories):
    assert set(built.column(f"select loan_id from checks.{check}")) == stories
    assert built.cases(check) == len(stories)
