"""What the generator says it planted is in the loans that it makes."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest
from polars import col

from vintagelab.models import apc
from vintagelab.pipelines.demo import (
    Lender,
    Spell,
    World,
    macro_series,
    planted_factors,
)

STABLE = World(months=16).stable()
JUNE = date(2010, 6, 1)


def first_year(tape):
    """Each loan with 12 months of history, and whether it defaulted in them."""
    return (
        tape.filter(col("vintage") <= date(2010, 4, 1), col("age") <= 12)
        .group_by("loan_id", "lender", "product", "grade", "predicted_pd")
        .agg(bad=(col("is_default") | (col("lost_principal") > 0)).any())
    )


def surprise(loans):
    """Defaults less predicted defaults, in standard deviations."""
    pd = loans["predicted_pd"]
    return (loans["bad"].sum() - pd.sum()) / (pd * (1 - pd)).sum() ** 0.5


def assert_miss_ratio(tape, exposed, expected):
    """Compare first instalments missed, within 3.5 standard errors of the log ratio."""
    first = tape.filter(col("age") == 1).with_columns(miss=col("arrears") > 15)
    a, b = first.filter(exposed)["miss"], first.filter(~exposed)["miss"]
    error = (1 / a.sum() + 1 / b.sum()) ** 0.5
    assert abs(np.log(a.mean() / b.mean() / expected)) < 3.5 * error < np.log(expected)


@pytest.fixture(scope="module")
def stable_loans(run):
    return first_year(run(STABLE, 160_000)[1])


def test_predicted_pd_is_calibrated_in_a_stable_world(stable_loans):
    assert abs(surprise(stable_loans)) < 3
    for segment in ("lender", "product", "grade"):
        for part in stable_loans.partition_by(segment):
            assert abs(surprise(part)) < 3.5


def test_grades_rank_by_risk(stable_loans):
    rates = stable_loans.group_by("grade").agg(col("bad").mean()).sort("bad")
    assert rates["grade"].to_list() == list("ABCDE")


@pytest.mark.parametrize("spell", ["recession", "loose_lending"])
def test_predicted_pd_knows_of_no_spell(run, spell):
    world = replace(STABLE, boom_laxity=0, **{spell: Spell(STABLE.start, JUNE, 3)})
    loans, tape = run(world, 16_000)
    assert loans.equals(run(STABLE, 16_000)[0])
    assert surprise(first_year(tape)) > 5


def test_one_vintage_can_have_a_raised_hazard(run):
    world = replace(STABLE, months=8, loose_lending=Spell(JUNE, JUNE, 2))
    factors = planted_factors(world)
    assert factors["vintage_factor"].to_list() == pytest.approx([1] * 5 + [2, 1, 1])
    assert factors["period_factor"].to_list() == [1] * 8
    assert_miss_ratio(run(world, 80_000)[1], col("vintage") == JUNE, 2)


def test_a_recession_strikes_each_lender_by_its_cyclicality(run):
    lenders = (Lender("Plain"), Lender("Cyclical", cyclicality=2))
    recession = Spell(JUNE, date(2010, 8, 1), 2)
    world = replace(
        STABLE, months=8, lenders=lenders, recession=recession, boom_laxity=0
    )
    _, tape = run(world, 80_000)
    for lender, expected in (("Plain", 2), ("Cyclical", 2**2)):
        assert_miss_ratio(tape.filter(lender=lender), col("period") >= JUNE, expected)


def test_a_spell_ramps_up_and_down_inside_its_dates():
    spell = Spell(date(2010, 2, 1), JUNE, 8, ramp_months=2)
    factors = planted_factors(replace(STABLE, months=7, recession=spell))
    assert factors["period_factor"].to_list() == pytest.approx([1, 2, 4, 8, 4, 2, 1])


def test_the_cycle_has_the_volatility_asked_for():
    world = World(months=40_000, recession=None, cycle_volatility=0.2)
    log_factor = planted_factors(world)["period_factor"].log()
    assert log_factor.std() == pytest.approx(0.2, rel=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_good_times_lower_the_period_factor_and_raise_the_vintage_factor(seed):
    world = World(recession=None, loose_lending=None)
    changes = (
        macro_series(world, seed=seed)
        .join(planted_factors(world, seed=seed), on="period")
        .select(col("activity", "unemployment", "^.*_factor$").log().diff())
        .drop_nulls()
    )
    assert changes.select(pl.corr("activity", "period_factor")).item() < -0.7
    assert changes.select(pl.corr("activity", "vintage_factor")).item() > 0.7
    assert changes.select(pl.corr("unemployment", "period_factor")).item() > 0.7


@pytest.mark.long
def test_an_unweighted_fit_finds_both_spells_at_300_loans_a_vintage(run):
    world = World()
    _, tape = run(world, 54_000)
    principal = col("principal").cast(float)
    lexis = (
        tape.filter(principal > 0)
        .group_by("period", "age")
        .agg(value=(principal * col("is_default")).sum() / principal.sum())
        .with_columns(col("period").rank("dense") - 1)
    )
    effects = apc.intrinsic(lexis).effects
    # A default trails the first missed instalment by three months or more.
    for factor, spell, lag in (
        ("period", world.recession, 3),
        ("vintage", world.loose_lending, 0),
    ):
        worst = effects.filter(factor=factor).top_k(10, by="estimate")["level"]
        first, last = world.month_index(spell.first), world.month_index(spell.last)
        assert worst.is_between(first + lag, last + lag).sum() == 10
