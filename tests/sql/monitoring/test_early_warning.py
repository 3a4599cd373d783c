"""Alerts on a book small enough to read, and their rates on synthetic ones."""

import runpy
from datetime import date
from math import asin, sin, sqrt
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from support.synthetic.counted_books import counted_book, month, section_of
from vintagelab.pipelines.report.sections.monitoring import early_warning

BENCHMARK = runpy.run_path(f"{Path(__file__).parents[3]}/benchmarks/early_warning.py")

# Of 400 loans a month, those late at age 1. January and March 2021 are bad.
LATE = [20] * 12 + [60, 20, 60, 20]
GROUPS = [(index, "car", 400, {1: late}) for index, late in enumerate(LATE)]


@pytest.fixture(scope="module")
def spikes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spikes")
    return counted_book(folder, GROUPS, last=16, warning_months=3).build()


def test_a_bad_vintage_is_caught_and_does_not_hide_the_next(spikes):
    assert spikes.rows("""
        select vintage, rule, is_current, first_as_of, as_of, reference_share
        from marts.early_warnings""") == [
        (month(12), "band", False, date(2021, 2, 28), date(2021, 4, 30), 0.05),
        (month(14), "band", True, date(2021, 4, 30), date(2021, 5, 31), 0.05),
    ]


def test_the_limit_with_no_scatter_is_the_arcsine_test(spikes):
    # The book's half, the band's four fifths, and three looks.
    z = stats.norm.isf(0.05 * 0.5 * 0.8 / 3)
    limit = sin(asin(sqrt(0.05)) + z * sqrt(1 / 400 + 1 / 4800) / 2) ** 2
    found = spikes.column("select limit_share from marts.early_warnings")
    assert found == pytest.approx([limit, limit], rel=2e-4)


def test_the_report_leads_with_the_current_alert(spikes):
    assert section_of(spikes, early_warning).attention == [
        "Early warning stands on 1 vintage (March 2021). Of the 400 loans granted in "
        "March 2021, 15.00% had been more than 30 days late after 2 months, against "
        "5.00% in 12 earlier vintages at the same age."
    ]
    sentences = spikes.column("select sentence from marts.early_warnings_by_segment")
    assert "granted in January 2021 with product car, 15.00%" in sentences[0]


@pytest.mark.long
def test_later_months_change_no_earlier_test(tmp_path):
    rng = np.random.default_rng(0)
    groups = [
        (index, product, 80, {age: rng.integers(8) for age in (1, 2, 4)})
        for index in range(16)
        for product in ("car", "card", "boat")[: 2 + (index > 11)]
    ]
    then = counted_book(tmp_path / "then", groups[:24], last=11).build()
    now = counted_book(tmp_path / "now", groups, last=20, missing=[18]).build()
    tests = """
        select segment, vintage, age, rule, late_loans, round(limit_share, 12)
        from slices.warning_tests where as_of < '2021-01-01' order by all"""
    assert then.rows(tests) == now.rows(tests) != []
    assert not now.rows("from slices.warning_tests where as_of = '2021-07-31'")


def test_a_steady_drift_is_caught_by_the_run_alone(tmp_path):
    # The band widens with the drift, and no vintage stands out from it.
    groups = [(index, "car", 400, {1: 10 + 15 * index}) for index in range(10)]
    book = counted_book(tmp_path, groups, last=10).build()
    assert book.column("select distinct rule from marts.early_warnings") == ["run"]
    assert book.value("select max_by(sentence, vintage) from marts.early_warnings") == (
        "Of the 400 loans granted in October 2020, 36.25% had been more than 30 days "
        "late after 1 month, up from 2.50% at the same age after 9 rises in a row."
    )


def test_a_rise_by_half_is_caught_within_nine_months():
    assert BENCHMARK["power"](200, loans=1500) >= 0.9


@pytest.mark.parametrize(
    "synthetic",
    [
        {"loans": 1500},
        {"loans": 100, "hazard": 0.001},
        {"loans": 20_000, "scatter": 0.2},
        {"loans": 2000, "scatter": 0.2, "segments": 4},
    ],
)
def test_at_most_one_stable_vintage_in_twenty_gets_an_alert(synthetic):
    assert BENCHMARK["false_alarms"](1000, **synthetic) <= 0.05
