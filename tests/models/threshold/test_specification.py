"""The default model beside the published one, on synthetic rates that persist."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal

from support.synthetic.lender_panels import Lenders
from vintagelab.models import threshold
from vintagelab.models.threshold.inputs.defaults import CONTROLS

PANEL = Lenders(persistence=0.8, common=0.5, lenders=20)
SERIES = Lenders(persistence=0.8, lenders=1, quarters=80)
LAG = "default_rate_lag"
both = pytest.mark.parametrize(
    ("model", "world"),
    [(threshold.panel, PANEL), (threshold.series, SERIES)],
    ids=["panel", "series"],
)


def controls(fit):
    return fit.coefficients.filter(pl.col("regime").is_null())["term"].to_list()


def warnings(fit):
    return fit.info["warnings"].item() or ""


@both
def test_persistence_is_not_taken_for_a_threshold(model, world):
    def found(world, count, **arguments):
        fits = (
            model(world.panel(n), draws=39, seed=n, **arguments) for n in range(count)
        )
        return sum(fit.info["is_supported"].item() for fit in fits)

    # Of 40 tests at 5%, seven or more reject with probability 0.003.
    assert found(world, 40) < 7
    assert found(replace(world, common=0), 5, specification="published") >= 4
    assert found(replace(world, persistence=0.5, jump=10), 5) >= 4


@both
def test_only_the_default_adds_the_lag_and_the_others_warn(model, world):
    frame = world.panel(0)
    default = model(frame, draws=0)
    published = model(frame, draws=0, specification="published")
    listed = model(frame, draws=0, controls=["growth"])
    assert controls(default) == [*controls(published), LAG]
    assert controls(published) == ([*CONTROLS] if world is PANEL else [])
    assert controls(listed) == ["growth"]
    assert "residuals persist" not in warnings(default)
    assert "residuals persist" in warnings(published)
    assert "residuals persist" in warnings(listed)


def test_the_lag_is_known_by_its_values():
    frame = PANEL.panel(0).drop("size")
    renamed = threshold.panel(frame.rename({LAG: "before"}), by="before", draws=0)
    assert controls(renamed) == ["before"]
    false = frame.with_columns(pl.col(LAG).shuffle(0))
    assert controls(threshold.panel(false, draws=0)) == []
    late = frame.with_columns(pl.when(pl.col("period") > 30).then(LAG))
    fit = threshold.panel(late, by="gap_lag", draws=0)
    assert controls(fit) == [LAG]
    assert fit.info["missing_values", "dropped_rows"].row(0) == (f"{LAG}: 20", 20)


def test_lenders_with_slopes_of_their_own_are_warned_of():
    varied = threshold.panel(replace(PANEL, variety=3).panel(0), draws=0)
    assert "Units differ in their slopes" in warnings(varied)
    assert "Units differ" not in warnings(threshold.panel(PANEL.panel(0), draws=0))


@both
def test_both_models_and_their_r2_agree_with_statsmodels(model, world):
    frame = replace(world, kept=0.9).panel(1)
    fit = model(frame, controls=[LAG], draws=0)
    y, lag, gap = frame["default_rate", LAG, "gap_lag"].to_numpy().T
    effects = frame["lender"].to_dummies().to_numpy()
    total = sm.OLS(y, effects).fit().ssr

    def split_at(value):
        is_low = lag <= value
        slopes = [lag, gap * is_low, gap * ~is_low, *[is_low] * (world is SERIES)]
        return sm.OLS(y, np.column_stack([*slopes, effects])).fit()

    linear = sm.OLS(y, np.column_stack([lag, gap, effects])).fit()
    ours = fit.linear.filter(pl.col("term") != "intercept")
    assert_allclose(ours["estimate"], linear.params[:2])
    assert_allclose(ours["std_error"], linear.bse[:2])
    assert_allclose(ours["robust_std_error"], linear.HC0_se[:2])
    split = split_at(fit.thresholds["estimate"].item())
    assert_allclose(fit.regime_rules["slope"], split.params[1:3])
    expected = [1 - linear.ssr / total, 1 - split.ssr / total, split.params[0]]
    assert_allclose(fit.info["linear_r2", "r2", "persistence"].row(0), expected)
    for candidate, rss in fit.profile["candidate", "rss"].rows()[::20]:
        assert_allclose(rss, split_at(candidate).ssr, 1e-9)


def test_statistics_count_the_cycle_once_a_period():
    frame = replace(PANEL, kept=0.7).panel(0)
    fit = threshold.panel(frame, draws=0)
    columns = {
        "response": frame["default_rate"],
        "cycle": frame.unique("period")["gap_lag"],
    }
    for role, column in columns.items():
        found = fit.statistics.filter(role=role).row(0)
        assert found[:3] == (column.name, role, role == "cycle")
        assert_allclose(found[3:], column.to_pandas().describe())
    assert all(words in fit.summary() for words in ("std dev", "linear model", "R²"))


def with_gaps(frame, gaps):
    return frame.with_columns(
        gap_lag=pl.col("period").replace_strict(gaps, default=pl.col("gap_lag"))
    )


@both
@pytest.mark.parametrize("gaps", [{50: -12.0}, {50: -12.0, 51: 11.0}])
def test_an_outlying_quarter_does_not_set_the_slope(model, world, gaps):
    frame = with_gaps(world.panel(0), gaps)
    fit = model(frame, draws=0)
    without = model(frame.filter(~pl.col("period").is_in(list(gaps))), draws=0)
    assert_frame_equal(fit.coefficients, without.coefficients)
    assert fit.info["outliers"].item() == ", ".join(map(str, gaps))
    assert "The fit leaves out 50" in warnings(fit)
    assert len(fit.regimes) == len(frame)
    published = model(frame, draws=0, specification="published")
    assert published.info["observations"].item() == len(frame)
    assert "may set the slope alone" in warnings(published)


def test_a_deep_recession_is_no_outlier():
    frame = with_gaps(PANEL.panel(0), {50: -5.0, 51: -12.0, 52: -8.0})
    assert threshold.panel(frame, draws=0).info["outliers"].item() is None


def test_a_stress_starts_from_the_last_quarter_even_if_it_is_an_outlier():
    frame = with_gaps(PANEL.panel(0), {77: -12.0})
    # One lender is new in that quarter.
    frame = frame.filter((pl.col("lender") > 0) | (pl.col("period") == 77))
    fit = threshold.panel(frame, draws=0, stress={"slump": [-2]}, shocks=5)
    assert fit.info["outliers", "last_period_level"].row(0) == ("77", 77)
    assert fit.current["period"].to_list() == [77] * 20
    assert fit.stress["default_rate"].is_finite().sum() == 20


def test_a_model_with_no_keys_takes_the_default(demo):
    row = "select specification, persistence > 0 from results.threshold_info"
    assert demo.rows(row) == [("dynamic", True)]
