"""The pooled curve, its window, and what a young book is told."""

import re

import pytest

from support.synthetic.counted_books import counted_book, month, section_of
from vintagelab.pipelines.report.sections.monitoring import (
    early_warning,
    effects,
    maturity,
)

# Of a vintage's defaults, 50% have come by age 2, 90% by age 4 and all by age 6.
GROUPS = [
    (-2, "car", 100, {1: 1, 9: 60}),  # Older than the tape: survivors only.
    (0, "car", 400, {2: 20, 4: 16, 6: 4}),
    (10, "car", 200, {2: 30, 4: 24, 6: 6}),
    (17, "car", 200, {2: 60, 4: 48, 6: 12}),  # Seen to age 3.
    (0, "card", 200, {}),
]


@pytest.fixture(scope="module")
def cars(tmp_path_factory):
    return counted_book(tmp_path_factory.mktemp("cars"), GROUPS, last=20).build()


def test_a_bad_young_vintage_does_not_bend_the_curve(cars):
    # Plain pooling would give 110 ÷ 800 at age 3, and fall to 40 ÷ 400 by the end.
    shares = cars.column("select share_of_last from marts.maturity_curve")
    assert shares == pytest.approx([0, 0, 0.5, 0.5, 0.9, 0.9] + [1] * 15)


def test_the_window_and_its_sample(cars):
    car, card = cars.records("from marts.maturity_window_by_segment")
    assert (car["window_age"], car["note"]) == (4, None)
    assert car["plateau_share"] == pytest.approx(160 / (400 + 200 + 200 * 0.5))
    assert (card["window_age"], card["plateau_share"]) == (None, None)
    assert card["note"].startswith("Not enough data: it needs 30 defaults")
    assert cars.rows("""
        select vintage, originated_loans, ever_default_loans
        from marts.mature_vintages""") == [(month(0), 600, 36), (month(10), 200, 54)]


def test_a_rising_curve_has_no_window(tmp_path):
    groups = [(0, "car", 500, dict.fromkeys(range(1, 25), 5))]
    book = counted_book(tmp_path, groups, last=24).build()
    (window,) = book.records("from marts.maturity_window")
    assert (window["window_age"], window["plateau_share"]) == (None, None)
    assert window["note"] == (
        "No plateau yet: the last 12 months of the curve added 50.0% of its height, "
        "and a plateau needs 2% or less."
    )
    assert not book.rows("from marts.mature_vintages")
    assert not section_of(book, maturity).findings


@pytest.fixture(scope="module")
def young(tmp_path_factory):
    groups = [(0, "car", 20, {1: 4}), (1, "car", 180, {}), (2, "card", 50, {})]
    folder, dates = tmp_path_factory.mktemp("young"), {"Cut-off": month(1)}
    return counted_book(folder, groups, last=2, policy_dates=dates).build()


def test_a_vintage_too_young_for_an_age_is_absent_from_it(young):
    assert young.rows("""
        select vintage, ever_default_loan_share from marts.risk_profile
        where age = 1 order by vintage""") == [(month(0), 0.2), (month(1), 0)]
    pooled = """
        select mean from marts.mean_curve
        where age = 1 and measure = 'ever_default_loan_share'"""
    assert young.value(pooled) == 0.02


@pytest.mark.parametrize("module", [early_warning, maturity, effects])
def test_too_little_history_says_what_is_needed(young, module):
    section = section_of(young, module)
    assert any(re.search("Not enough data: .*needs", str(b)) for b in section.blocks)
    assert not section.findings


def test_too_little_history_gives_no_number(young):
    assert young.column("select gap from slices.effects") == [None] * 5
    assert young.value("select window_age from marts.maturity_window") is None
    for empty in ("early_warning_tests", "mature_vintages", "mix_and_quality"):
        assert not young.rows(f"from marts.{empty}")
