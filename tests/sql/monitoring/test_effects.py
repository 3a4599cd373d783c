"""Gaps between segments and across policy dates, and mix against quality."""

from datetime import date

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.proportion import confint_proportions_2indep

from support.synthetic.counted_books import counted_book, month, section_of
from vintagelab.pipelines.report.sections.monitoring import effects
from vintagelab.warehouse.errors import WarehouseError

GROUPS = [
    (0, "car", 300, {1: 30}),
    (0, "card", 100, {1: 20}),
    (1, "car", 100, {1: 20}),
    (1, "card", 300, {1: 90}),
    (2, "car", 80, {1: 16}),
    (2, "boat", 20, {1: 10}),
    (3, "car", 50, {}),  # Too young to count.
]
DATES = {"Mid-month's": date(2020, 2, 15), "Later": month(3)}


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shop")
    book = counted_book(folder, GROUPS, last=3, effect_months=1, policy_dates=DATES)
    return book.build()


def interval(row):
    return pytest.approx((row["gap_lower"], row["gap_upper"]), abs=1e-6)


def test_a_segment_is_compared_within_its_own_vintages(shop):
    boat, _, card = shop.records("from marts.segment_effects")
    # Cards are 10 points worse in both months. Pooled, they would seem 15 worse.
    assert (card["gap"], card["is_thin"]) == (pytest.approx(0.1), False)
    assert (boat["gap"], boat["is_thin"]) == (pytest.approx(0.3), True)
    assert confint_proportions_2indep(10, 20, 16, 80, "newcomb") == interval(boat)


def test_a_vintage_astride_a_policy_date_is_left_out(shop):
    astride, later = shop.records("from marts.policy_effects")
    assert (astride["loans"], astride["reference_loans"]) == (100, 400)
    assert confint_proportions_2indep(26, 100, 50, 400, "newcomb") == interval(astride)
    assert "sampling noise only" in astride["note"]
    assert later["gap"] is None
    assert later["note"].startswith("Not enough data")


def test_the_findings_pass_over_thin_segments(shop):
    policy, segment = section_of(shop, effects).findings
    assert "26.00% defaulted within 1 month, against 12.50% before" in policy
    assert "product card: 25.00%" in segment


def test_mix_and_quality(shop):
    found = shop.rows(
        "select change, mix, quality, unmatched from marts.mix_and_quality"
    )
    # Half of the lending moves to a segment 10 points worse, and both get 10 worse.
    assert found[0] == pytest.approx((0.15, 0.05, 0.1, 0))
    # Cars stay at 20%. Cards had added 7.5 points, and boats now add 6.
    assert found[1] == pytest.approx((-0.015, 0, 0, -0.015))
    assert len(found) == 2


def test_any_two_cohorts(shop):
    (row,) = shop.records("from split_change('2020-01', '2020-03')")
    assert (row["change"], row["quality"]) == pytest.approx((0.26 - 0.125, 0.1))
    assert shop.value("select change from split_change('2020Q1', '2020Q1')") == 0
    with pytest.raises(WarehouseError, match=r"Not enough data for 2020\. It needs"):
        shop.rows("select mix from split_change('2020-01', 2020)")


@pytest.fixture(scope="module")
def scattered(tmp_path_factory):
    """Rates that differ by far more than sampling, in segments that come and go."""
    rng = np.random.default_rng(1)
    groups = [
        (index, product, 200, {1: rng.integers(40, 160)})
        for index in range(24)
        for product in ("car", rng.choice(["card", "boat", "van"]))
    ]
    folder, dates = tmp_path_factory.mktemp("scattered"), {"Year": month(12)}
    book = counted_book(folder, groups, last=24, effect_months=1, policy_dates=dates)
    return book.build(), np.array([group[3][1] / 200 for group in groups])


def test_scatter_widens_the_interval_to_that_of_a_t_test(scattered):
    book, rates = scattered
    vintages = rates.reshape(24, 2).mean(axis=1)
    low, high = stats.ttest_ind(vintages[12:], vintages[:12]).confidence_interval()
    (row,) = book.records("from marts.policy_effects")
    # Ours counts the degrees of freedom of one side, 11 and not 22: 6% wider at most.
    assert 1 <= (row["gap_upper"] - row["gap_lower"]) / (high - low) <= 1.062


def test_the_parts_of_every_change_add_up(scattered):
    book, _ = scattered
    rows = book.rows("select change, mix + quality + unmatched from slices.changes")
    assert len(rows) == (24 + 8 + 2) ** 2
    np.testing.assert_allclose(*np.transpose(rows), atol=1e-12)


@pytest.mark.long
def test_a_quarterly_book_counts_quarters(tmp_path):
    groups = [(0, "car", 100, {4: 10, 7: 30}), (3, "car", 100, {3: 25})]
    book = counted_book(tmp_path, groups, last=8, effect_months=2)
    book.policy(frequency="quarter").build()
    assert book.rows("""
        select from_cohort, to_cohort, age, from_rate, to_rate
        from marts.mix_and_quality""") == [("2020Q1", "2020Q2", 1, 0.1, 0.25)]
