"""Shares, sub-samples and holdouts against arithmetic and refits, on synthetic data."""

from datetime import date
from functools import partial

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from vintagelab.models import threshold
from vintagelab.models.threshold.analyses.holdout import held_out
from vintagelab.models.threshold.inputs.sample import Terms, read_sample

panel = partial(threshold.panel, controls=["size"])

# Above 0.5 the gap's slope is -1, and below it 0. Lender c skips period 3; d leaves.
RISKY = {"a": [0, 1, 1, 1], "b": [0, 0, 1, 0], "c": [0, 1, None, 1], "d": [0, 0, 1]}
LOANS = {"a": 10, "b": 20, "c": 30, "d": 40}
GAPS = [1.0, -2.0, 3.0, -1.0]


@pytest.fixture(scope="module")
def small():
    noise = np.random.default_rng(0).normal(size=20) / 1e4
    rows = [
        {"lender": name, "period": t + 1, "risk": risk, "gap_lag": GAPS[t]}
        | {"default_rate": 5 - risk * GAPS[t], "loans": LOANS[name]}
        | {"capital": None if name == "c" else LOANS[name] / 100}
        for name, risks in RISKY.items()
        for t, risk in enumerate(risks)
        if risk is not None
    ]
    frame = pl.DataFrame(rows).with_columns(pl.col("default_rate") + noise[: len(rows)])
    return threshold.panel(frame, by="risk", draws=0, compare=["capital"])


def test_shares_and_high_impact_periods(small):
    risky = small.shares.filter("is_cyclical")
    assert risky["regime", "units"].rows() == [(2, 0), (2, 2), (2, 3), (2, 2)]
    assert_allclose(risky["share"], [0, 2 / 4, 1, 2 / 3])
    assert_allclose(risky["market_share"], [0, 40 / 100, 1, 40 / 60])
    assert_allclose(small.periods["cyclical_market_share"], risky["market_share"])
    assert_allclose(small.periods["mean_slope"], -risky["share"], atol=1e-3)
    # Half of all rows are cyclical, so the bar is three quarters.
    assert small.periods["is_high_impact"].to_list() == [False, False, True, False]


def test_who_is_cyclical_now(small):
    assert small.current["unit", "is_cyclical", "periods_in_regime"].rows() == [
        ("a", True, 3),
        ("b", False, 1),
        ("c", True, 1),
    ]
    assert_allclose(small.current["market_share"], [1 / 6, 2 / 6, 3 / 6])


def test_cyclical_lenders_against_the_rest(small):
    found = {row[:3]: row[3:] for row in small.comparison.rows()}
    share = np.mean([0, 0.4, 1, 4 / 6])
    expected = {
        ("current", "rows", "count"): (2, 1),
        ("current", "market_share", "total"): (4 / 6, 2 / 6),
        ("current", "capital", "mean"): (0.1, 0.2),
        ("sample", "rows", "count"): (7, 7),
        ("sample", "market_share", "total"): (share, 1 - share),
        ("sample", "loans", "median"): (20, 20),
        ("sample", "capital", "mean"): (0.9 / 5, 1.5 / 6),
    }
    for key, values in expected.items():
        assert_allclose(found[key], values, err_msg=str(key))


def test_market_shares_are_null_without_a_weight(lenders):
    fit = panel(lenders().drop("loans"), by="risk", draws=0)
    assert (
        fit.shares["market_share"].count() == fit.current["market_share"].count() == 0
    )


def test_each_subsample_equals_a_fit_of_its_rows(lenders):
    step = pl.col("step")
    # With a quarter missing, a window of 28 quarters still spans seven years.
    frame = lenders(kept=0.9).filter(step != 10)
    cuts = {"window": 28, "breaks": [date(2004, 1, 1)], "by_category": True}
    found = panel(frame, by="risk", draws=39, **cuts).subsamples
    parts = {
        ("window", "2000-01 to 2006-10"): step <= 27,
        ("window", "2000-04 to 2007-01"): step.is_between(1, 28),
        ("window", "2000-07 to 2007-04"): step >= 2,
        ("dates", "2000-01 to 2003-10"): step < 16,
        ("dates", "2004-01 to 2007-04"): step >= 16,
        ("category", "local"): pl.col("category") == "local",
        ("category", "national"): pl.col("category") == "national",
    }
    assert found["sample_by", "sample"].unique(maintain_order=True).rows() == [*parts]
    for (_, name), rows in parts.items():
        fit = panel(frame.filter(rows), by="risk", draws=39)
        slope, error = fit.coefficients[1:]["estimate", "period_std_error"].to_numpy().T
        slopes = np.column_stack(
            [slope, slope - 1.959964 * error, slope + 1.959964 * error]
        )
        columns = ["estimate", "lower", "upper"]
        part = found.filter(sample=name)
        assert_allclose(part[columns], [fit.thresholds[columns].row(0), *slopes], 1e-6)
        assert set(part["p_value"]) == {fit.tests["p_value"][0]}


def test_a_subsample_that_cannot_be_fitted_says_why(lenders):
    fit = panel(lenders(), by="risk", time="step", draws=0, breaks=[29])
    last = fit.subsamples.filter(sample="29 to 29").row(0, named=True)
    assert last["estimate"] is None
    assert "too few" in last["message"]


def test_holdouts_equal_refits_on_the_other_lenders(lenders, refit):
    frame = lenders(kept=0.9).sort("lender", "period")
    fit = panel(frame, by="risk", draws=0, holdouts=5, seed=3)
    terms = Terms("default_rate", ("gap_lag",), (), ("risk",))
    sample = read_sample(frame, terms, "lender", "period", "category")
    expected = []
    for is_held in held_out(sample, 5, seed=3):
        held, rest = frame.filter(is_held), frame.filter(~is_held)
        assert not set(held["lender"]) & set(rest["lender"])
        counts = held.group_by("category").agg(pl.n_unique("lender"))
        assert dict(counts.rows()) == {"local": 16 / 4, "national": 8 / 4}

        cut = panel(rest, by="risk", draws=0).thresholds["estimate"].item()
        _, split = refit(rest, (rest["risk"] > cut).to_numpy())
        _, linear = refit(rest, np.zeros(len(rest)))
        row = []
        for size, low, high in (split, linear[[0, 1, 1]]):
            slope = pl.when(pl.col("risk") > cut).then(high).otherwise(low)
            miss = (
                pl.col("default_rate")
                - size * pl.col("size")
                - slope * pl.col("gap_lag")
            )
            errors = held.select(miss - miss.mean().over("lender")).to_numpy()
            row += [np.abs(errors).mean(), np.square(errors).mean()]
        expected.append([*row, cut, *split])
    assert_allclose(fit.holdouts["mean"], np.mean(expected, axis=0), 1e-7)
    assert_allclose(fit.holdouts["median"], np.median(expected, axis=0), 1e-7)
    assert set(fit.holdouts["refits"]) == {5}
    errors = dict(fit.holdouts.filter(parameter="squared_error")["term", "mean"].rows())
    assert errors["threshold"] < errors["linear"]
