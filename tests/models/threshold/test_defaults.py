"""What a fit assumes when it is not told."""

import numpy as np
import polars as pl
import pytest

from vintagelab.models import threshold
from vintagelab.models.errors import NotEnoughData

CONTROLS = ["size", "size_2", "size_3", "growth", "growth_2", "growth_3", "size_growth"]


def fitted(frame, by="risk", **options):
    return threshold.panel(frame, by=by, draws=0, **options)


def test_a_missing_gap_names_the_setting(lenders):
    with pytest.raises(NotEnoughData, match=r"\[panel\] cycle_series"):
        fitted(lenders().with_columns(gap_lag=None))


def test_the_cyclical_regime_is_the_steepest_whatever_its_sign(lenders):
    fit = fitted(lenders(slope=lambda risk, gap: np.where(risk > 1, -0.5, 0.15)))
    assert fit.info["linear_slope"].item() > 0
    assert fit.info["cyclical_regime"].item() == 2
    assert "differ in sign" in fit.info["warnings"].item()


def test_only_the_whole_set_of_controls_is_taken(lenders):
    def controls(frame, **options):
        terms = fitted(frame, **options).coefficients["term"]
        return [term for term in terms if term != "gap_lag"]

    frame, rng = lenders(), np.random.default_rng(1)
    whole = frame.with_columns(**{n: rng.normal(size=len(frame)) for n in CONTROLS})
    assert controls(frame) == []
    assert controls(whole) == CONTROLS
    assert controls(whole, by="size") == []
    assert controls(whole.with_columns(size=1.0, size_2=None)) == CONTROLS[2:]


@pytest.mark.parametrize("loans", ["many", -1.0, np.inf, None])
@pytest.mark.parametrize("other", ["performing_before", "total_assets"])
def test_unusable_loans_give_way_to_another_weight(lenders, loans, other):
    frame = lenders().with_columns(pl.lit(7).alias(other), loans=pl.lit(loans))
    fit = fitted(frame, stress={"slump": [-1]})
    assert fit.current["market_share"].to_list() == pytest.approx([1 / 24] * 24)
    assert fit.buffers["exposure"].to_list() == [7] * 24


@pytest.mark.parametrize(
    "period",
    [
        pl.format("week {}", "step"),
        pl.col("step") / 4,
        pl.col("step").cast(pl.Date),
        pl.when(pl.col("step") > 3).then("step"),
    ],
)
def test_a_series_with_an_unusable_period_is_numbered(lenders, period):
    frame = lenders(units=1).with_columns(period=period)
    fit = threshold.series(frame, by="risk", draws=0)
    assert fit.regimes["period"].to_list() == list(range(1, 31))


def test_a_pair_of_integers_counts_the_candidates_of_two_variables(lenders):
    by = ["risk", "gap_lag"]
    pair = fitted(lenders(), by, grid=(20, 10))
    named = fitted(lenders(), by, grid={"risk": 20, "gap_lag": 10})
    assert pair.profile.equals(named.profile)
