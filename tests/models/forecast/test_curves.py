"""Curve completion and its back-test, on synthetic books."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from support.synthetic import forecast_books as books
from vintagelab.models import forecast
from vintagelab.models.errors import NotEnoughData

ORIGIN = date(2012, 12, 1)
PERIOD, BOUNDS = pl.col("period"), ["forecast", "lower", "upper"]


@pytest.fixture(scope="module")
def whole():
    return books.cells(books.tape(books.world(48), 9_000, seed=0))


@pytest.fixture(scope="module")
def known(whole):
    return whole.filter(PERIOD <= ORIGIN)


@pytest.fixture(scope="module")
def fit(whole):
    return forecast.curves(whole)


def test_rows_after_an_origin_change_no_forecast_made_at_it(whole, known, fit):
    later = whole.filter(PERIOD > ORIGIN).with_columns(
        pl.col("loans", "default_amount", "default_squares") * 3,
        pl.col("interest_rate") * 2,
        term_months=pl.col("term_months") + 1,
    )
    changed = forecast.curves(pl.concat([known, later], how="vertical_relaxed"))
    before, after = (
        each.trials.filter(pl.col("origin") <= ORIGIN) for each in (fit, changed)
    )
    assert before["origin"].n_unique() > 2
    assert not before["outcome"].equals(after["outcome"])
    assert_frame_equal(before.drop("outcome"), after.drop("outcome"), check_exact=True)


def test_a_trial_is_the_forecast_that_a_user_would_have_had(whole, known, fit):
    then = books.outcomes(forecast.curves(known).curves, whole)
    trials = fit.trials.filter(origin=ORIGIN)
    both = trials.join(then, on=["method", "vintage", "age"])
    assert both.height == trials.height > 0
    for name in (*BOUNDS, "outcome"):
        np.testing.assert_allclose(both[name], both[f"{name}_right"], atol=1e-12)


def test_the_method_with_the_least_error_is_chosen(fit):
    miss = (pl.col("forecast") - pl.col("outcome")).abs() * pl.col("granted")
    winner = fit.trials.group_by("method").agg(miss.sum()).sort("forecast")["method"][0]
    assert fit.info.select("method", "chosen_by").row(0) == (winner, "back-test")
    assert set(fit.curves.filter("chosen")["method"]) == {winner}
    assert winner in fit.summary()


def test_curves_rise_inside_their_intervals(fit):
    rise = pl.col("forecast").diff().over("method", "vintage")
    assert fit.curves.select(rise.min()).item() >= 0
    ordered = fit.curves.select("latest", "lower", "forecast", "upper", pl.lit(1.0))
    assert np.diff(ordered.to_numpy(), axis=1).min() >= -1e-12


def test_baselines_are_the_plain_ones(known):
    first = known.filter(~pl.col("has_defaulted"))
    age = pl.col("period").rank("dense").over("vintage") - 1
    triangle = (
        first.group_by("vintage", "period")
        .agg(step=pl.sum("default_amount"), opening=pl.sum("opening_amount"))
        .sort("vintage", "period")
        .with_columns(
            age=age,
            value=pl.col("step").cum_sum().over("vintage"),
            granted=pl.first("opening").over("vintage"),
        )
    )
    vintage = date(2011, 12, 1)
    found = forecast.curves(known, origins=0).curves.filter(vintage=vintage, age=35)
    shares = dict(found.select("method", "forecast").rows())
    ladder = forecast.chain_ladder(triangle).ultimates.filter(vintage=vintage)
    assert shares["chain_ladder"] == pytest.approx(
        ladder["ultimate"][0] / found["granted"][0]
    )
    steps = triangle.filter(pl.col("age") > 12).group_by("age")
    to_come = steps.agg(pl.sum("step") / pl.sum("granted"))["step"].sum()
    assert shares["mean_curve"] == pytest.approx(found["latest"][0] + to_come)


def test_lateness_is_not_used_on_rebuilt_histories(known):
    def curves(cells, is_reconstructed):
        marked = cells.with_columns(is_reconstructed=is_reconstructed)
        return forecast.curves(marked, "roll_rate", origins=0).curves[BOUNDS]

    never_late = known.with_columns(pl.col("from_stage", "to_stage").clip(None, 0))
    assert_frame_equal(curves(known, True), curves(never_late, False))
    assert not np.allclose(curves(known, False), curves(never_late, False))


def test_a_tail_is_added_only_when_asked_for(known):
    plain, tailed = (
        forecast.curves(known, origins=0, tail_months=months) for months in (0, 6)
    )
    assert (plain.curves["age"].max(), tailed.curves["age"].max()) == (35, 41)
    assert "No default is counted past 35 months" in plain.info["assumptions"][0]
    assert "assumed to go on for 6 months" in tailed.info["assumptions"][0]


def test_a_tape_without_balances_is_forecast_by_count(known):
    counts = known.with_columns(pl.col("^.*_(amount|squares)$") * None)
    fit = forecast.curves(counts, origins=0)
    assert fit.info["measure"][0] == "loans"
    assert set(fit.curves["granted"]) == {187, 188}  # 9,000 loans in 48 months


def test_a_young_book(whole):
    with pytest.raises(NotEnoughData, match="has defaulted"):
        forecast.curves(whole.filter(date(2010, 3, 1) >= PERIOD))
    fit = forecast.curves(whole.filter(date(2010, 9, 1) >= PERIOD))
    assert fit.info["chosen_by"][0] == "no back-test"
    assert np.isfinite(fit.curves[BOUNDS].to_numpy()).all()


def test_intervals_cover_85_to_95_percent():
    covered = []
    for seed in range(100, 104):
        cells = books.cells(books.tape(books.world(66), 13_000, seed))
        fit = forecast.curves(cells.filter(date(2013, 6, 1) >= PERIOD))
        scored = books.outcomes(fit.curves.filter("chosen"), cells)
        covered += scored.filter(pl.col("horizon_months") >= 6)["is_covered"].to_list()
    assert 0.85 <= np.mean(covered) <= 0.95
