"""What holds of any fit, and what is refused."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest

from support.synthetic import planted
from vintagelab.models import drivers
from vintagelab.models.drivers.tables import PARTS
from vintagelab.models.errors import ModelError, NotEnoughData

CELLS = planted.cells(planted.story("both", 1, 300, months=40))
TRIANGLE = planted.triangle(CELLS)
AGE, PERIOD = pl.col("age"), pl.col("period")


def ragged(seed):
    """Cells as real books have them: starting late, cut short, or with holes."""
    rng = np.random.default_rng(seed)
    cells = CELLS.filter(
        planted.day(rng.integers(0, 20)) <= PERIOD,
        planted.day(rng.integers(25, 38)) != PERIOD,
        AGE.is_between(rng.integers(0, 3), rng.integers(14, 40)),
        rng.random(len(CELLS)) < 0.95,
    )
    return planted.triangle(cells) if seed % 2 else cells, cells


@pytest.mark.parametrize("seed", range(6))
def test_the_parts_add_up_to_the_books_own_change(seed):
    frame, cells = ragged(seed)
    fit = drivers.fit(frame, draws=20)
    change = fit.why_changed("2011-11", date(2013, 4, 9)).row(0, named=True)
    sums = cells.group_by("period").agg(pl.sum("numerator", "weight"))
    ratios = dict(sums.select("period", pl.col("numerator") / pl.col("weight")).rows())
    moved = ratios[date(2013, 4, 1)] - ratios[date(2011, 11, 1)]
    assert change["change"] == pytest.approx(moved, abs=1e-12)
    assert sum(change[part] for part in PARTS) == pytest.approx(moved, abs=1e-12)
    assert all(change[f"{p}_lower"] < change[p] < change[f"{p}_upper"] for p in PARTS)
    assert fit.effects.select(
        pl.col("multiple").is_between("lower", "upper").all()
    ).item()


def test_the_order_of_rows_and_the_unit_of_money_change_nothing():
    fit = drivers.fit(TRIANGLE, draws=20)
    other = TRIANGLE.sample(fraction=1, shuffle=True, seed=0)
    other = drivers.fit(other.with_columns(pl.col("weight") * 1000), draws=20)
    assert other.effects["multiple"].to_numpy() == pytest.approx(
        fit.effects["multiple"].to_numpy(), rel=1e-6
    )


def test_a_triangle_with_no_noise_gives_its_multiples():
    """Every age adds 0.2 points, and 2011's vintages add half as much again."""
    is_weak = pl.col("vintage").dt.year() == 2011
    exact = TRIANGLE.select(
        "vintage",
        "period",
        "age",
        value=1 - (1 - 0.002 * (1 + is_weak / 2)) ** (1 + AGE),
    )
    (run,) = drivers.fit(exact, draws=20).findings.to_dicts()
    assert (run["first_date"], run["last_date"]) == (
        date(2011, 1, 1),
        date(2011, 12, 1),
    )
    assert run["multiple"] == pytest.approx(1.5, rel=0.01)


def test_a_triangle_of_a_ratio_warns_that_write_offs_read_as_the_economy():
    sale = planted.cells(planted.story("slower write-offs", 1, months=48))
    assert drivers.fit(sale, draws=20).findings.is_empty()
    warnings = drivers.fit(planted.triangle(sale), draws=20).info["warnings"][0]
    assert "change in write-offs" in warnings


def test_slow_write_offs_in_a_triangle_are_no_finding():
    calm = planted.story("nothing", 1, months=60)
    slow = replace(calm, months_in_default=np.full(60, 19))
    cells = planted.cells(slow)
    fit = drivers.fit(planted.triangle(cells), draws=40)
    assert fit.findings.is_empty()
    assert fit.info["defaults"][0] == pytest.approx(cells["defaults"].sum(), rel=0.5)


def test_a_riskier_lender_that_joins_late_is_no_recession():
    calm = planted.story("nothing", 1, 500, months=48)
    late = planted.cells(replace(calm, hazard=3 * calm.hazard, seed=2))
    both = pl.concat([planted.cells(calm), late.filter(planted.day(30) <= PERIOD)])
    fit = drivers.fit(both.drop("measure").group_by("vintage", "period", "age").sum())
    change = fit.why_changed(planted.day(29)).row(0, named=True)
    assert fit.findings.is_empty()
    assert change["unexplained"] == pytest.approx(change["change"], rel=0.25)
    assert "In July 2012, many older loans" in fit.info["warnings"][0]


def test_a_book_whose_data_starts_late_is_still_explained():
    calm = planted.story("nothing", 1, months=72)
    kept = replace(calm, months_in_default=np.full(72, 99), term=24)
    fit = drivers.fit(planted.cells(kept).filter(planted.day(40) <= PERIOD), draws=20)
    paths = fit.paths.filter(measure="npl_ratio")
    assert (paths["unexplained"] / paths["ratio"]).abs().max() < 0.1
    assert (paths["ageing"] / paths["ratio"] - 1).abs().max() < 0.1


def test_a_triangle_with_no_weights_says_whose_ratio_it_gives():
    fit = drivers.fit(TRIANGLE.drop("weight"), draws=20)
    assert "vintages' unweighted mean NPL ratio" in fit.info["conclusion"][0]


def test_effects_are_given_where_defaulted_loans_leave_at_once():
    fit = drivers.fit(CELLS.with_columns(numerator=0.0), draws=20)
    assert fit.why_changed("2011-01")["change"].item() == 0
    assert "vintage" in fit.findings["factor"]
    assert "yearly default rate" in fit.info["conclusion"][0]


@pytest.mark.parametrize(
    ("frame", "error", "message"),
    [
        (CELLS.clear(), NotEnoughData, "no cells"),
        (CELLS.with_columns(defaults=0), NotEnoughData, "30 defaults, .* about 0"),
        (CELLS.filter(AGE < 8), NotEnoughData, "6 ages .* has 4"),
        (TRIANGLE.filter(AGE % 3 == 0), NotEnoughData, "follow one another"),
        (TRIANGLE.with_columns(pl.col("value") * 100), NotEnoughData, "above 1"),
        (TRIANGLE.with_columns(value=np.inf), ModelError, "finite"),
        (TRIANGLE.drop("value"), ModelError, "at_risk and defaults, or"),
        (TRIANGLE.with_columns(vintage=3), ModelError, "needs a date"),
        (pl.concat([CELLS, CELLS]), ModelError, "several rows"),
    ],
)
def test_data_that_cannot_bear_it_is_refused_with_the_reason(frame, error, message):
    with pytest.raises(error, match=message):
        drivers.fit(frame)
