"""Findings must name what was planted, and stay quiet about chance and slopes."""

import numpy as np
import pytest

from support.books import Book
from support.reports import findings_of

SEEDS = range(10)


def noisy(seed, weak=()):
    """NPL ratios of shrinking vintages, in which a default stays for 8 periods."""
    random = np.random.default_rng(seed)
    loans = np.linspace(450, 30, 36).astype(int)
    for vintage in range(100):
        new = random.binomial(loans, 0.012 if vintage in weak else 0.004)
        ratios = np.convolve(new, np.ones(8))[:36] / loans
        for age in range(min(36, 100 - vintage)):
            yield {"age": age, "period": vintage + age, "value": ratios[age]}


@pytest.fixture(scope="module")
def said(tmp_path_factory):
    tables = {f"stable{seed}": list(noisy(seed)) for seed in SEEDS}
    tables["weak"] = list(noisy(0, weak=range(50, 58)))
    tables["slope"] = [
        {"age": age, "period": period, "value": age**2 + 3 * period}
        for age in range(6)
        for period in range(9)
    ]
    book = Book(tmp_path_factory.mktemp("fits"))
    for name, cells in tables.items():
        settings = {"kind": "apc.intrinsic", "from": f"inputs.{name}", "spec": "APC"}
        book.source(name, "table", cells).add("model", name=name, **settings)
    book.refresh()
    found = findings_of(book)
    return {name: " ".join(f for f in found if f'"{name}"' in f) for name in tables}


@pytest.mark.long
def test_chance_is_seldom_reported(said):
    # At a rate of 5%, more than 2 of 10 would happen about once in a hundred.
    for factor in ("period", "vintage"):
        quiet = [f"no {factor} stands above" in said[f"stable{n}"] for n in SEEDS]
        assert sum(quiet) >= 8


def test_a_tripled_hazard_is_reported(said):
    assert "run of vintages was 50 to 57." in said["weak"]


def test_a_steady_slope_is_not_a_peak(said):
    assert "no period stands above" in said["slope"]
    assert "no vintage stands above" in said["slope"]
