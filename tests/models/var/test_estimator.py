import subprocess
import sys

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal
from statsmodels.tsa.api import VAR

from support.synthetic.economies import (
    COMPONENT,
    HORIZONS,
    IMPACT,
    MACRO,
    NAMES,
    SLOPES,
    Chain,
    economy,
    quick_fit,
)
from vintagelab.models.results import tables_of
from vintagelab.models.var import bootstrap, system


def warnings(fit):
    return fit.info["warnings"].item() or ""


@pytest.fixture(scope="module")
def joint():
    frame = economy().with_columns(vintage=economy(seed=1)[COMPONENT])
    return frame, quick_fit(frame, components=[COMPONENT, "vintage"], lags=2)


def test_without_components_it_is_statsmodels_var():
    frame = economy()
    fit = quick_fit(frame, macro=NAMES, components=[], lags=3)
    peer = VAR(np.diff(frame[NAMES].to_numpy(), axis=0)).fit(3)
    assert_allclose(fit.coefficients["estimate"], peer.params.T.ravel(), atol=1e-12)
    assert_allclose(fit.coefficients["std_error"], peer.stderr.T.ravel(), atol=1e-12)
    paths = peer.irf(24).orth_cum_effects
    assert_allclose(fit.responses["cumulative"], paths.T.ravel(), atol=1e-12)
    shares = peer.fevd(25).decomp.transpose(2, 0, 1)
    assert_allclose(fit.variance["share"], shares.ravel(), atol=1e-12)
    squares = (paths**2).cumsum(axis=0)
    level_shares = squares / squares.sum(axis=2, keepdims=True)
    assert_allclose(
        fit.variance["cumulative_share"], level_shares.T.ravel(), atol=1e-12
    )


def test_a_component_shock_moves_no_macro_series_in_any_draw(joint):
    _, fit = joint
    rows = fit.responses.filter(~pl.col("shock").is_in(MACRO))
    macro = rows.filter(pl.col("response").is_in(MACRO))
    assert macro.height == 2 * 2 * 25
    assert not macro.select(pl.selectors.float()).to_numpy().any()
    assert rows.filter(shock="vintage", response=COMPONENT, horizon=1)["estimate"][0]


def test_a_straight_line_in_a_component_changes_only_the_baseline():
    frame = economy()
    tilted = frame.with_columns(pl.col(COMPONENT) + 7 - 0.9 * pl.int_range(pl.len()))
    one, other = (quick_fit(f, lags=None) for f in (frame, tilted))
    for name in ("responses", "variance", "tests", "selection"):
        assert_frame_equal(getattr(one, name), getattr(other, name))
    assert_frame_equal(*(f.history.filter(shock="activity") for f in (one, other)))


def test_units_only_scale_the_responses():
    frame = economy()
    scaled = frame.with_columns(pl.col("activity") * 1e12, pl.col(COMPONENT) * 1e-8)
    one, other = quick_fit(frame), quick_fit(scaled)
    for column in ("cumulative", "cumulative_lower"):
        a, b = (f.responses.filter(response=COMPONENT)[column] for f in (one, other))
        assert_allclose(a * 1e-8, b, rtol=1e-8)
    assert_frame_equal(one.tests, other.tests)


def test_history_adds_up_to_the_observed_change(joint):
    frame, fit = joint
    for name in [*NAMES, "vintage"]:
        rows = fit.history.filter(response=name)
        totals = rows.group_by("period").agg(pl.sum("contribution")).sort("period")
        # One period goes to the difference and two to the lags.
        assert totals["period"].equals(frame["period"][3:])
        change = frame[name][3:] - frame[name][2]
        assert_allclose(totals["contribution"], change, atol=1e-10)


def test_history_in_levels_adds_up_to_the_level():
    frame = economy()
    rows = quick_fit(frame, difference=False).history.filter(response=COMPONENT)
    totals = rows.group_by("period").agg(pl.sum("contribution")).sort("period")
    assert_allclose(totals["contribution"], frame[COMPONENT][1:], atol=1e-8)


def test_bands_cover_planted_responses_at_about_their_level():
    planted = np.array([np.linalg.matrix_power(SLOPES, h) @ IMPACT for h in range(5)])
    truths = [paths[:, 2, :2].T for paths in (planted, planted.cumsum(axis=0))]
    covered = []
    for seed in range(150):
        data = np.diff(economy(200, seed)[NAMES].to_numpy(), axis=0)
        fitted = system.estimate(data, 1, macro=2)
        bands = bootstrap.response_bands(fitted, data, 4, 200, 0.9, seed)
        for (lower, upper), truth in zip(bands, truths, strict=True):
            covered.append((lower[:2, :, 2] <= truth) & (truth <= upper[:2, :, 2]))
    # Two standard errors of a share of 0.9 in 150 histories are 0.05.
    assert np.mean(covered) == pytest.approx(0.9, abs=0.05)


def test_corrected_bands_cover_a_long_memory_and_plain_ones_do_not():
    long_memory = Chain(series=3, periods=60, memory=0.8)
    truth, covered = long_memory.planted(), {"corrected": [], "plain": []}
    for seed in range(60):
        data = np.diff(long_memory.history(seed).drop("period").to_numpy(), axis=0)
        fitted = system.estimate(data, 1, macro=2)
        for kind, hits in covered.items():
            _, band = bootstrap.response_bands(fitted, data, 24, 125, 0.9, seed, kind)
            lower, upper = band[:, :2, HORIZONS, 2]
            hits.append((lower <= truth) & (truth <= upper))
    assert np.mean(covered["corrected"]) >= 0.85
    assert np.mean(covered["plain"]) < 0.75


def test_the_quick_test_of_stability_agrees_with_the_roots():
    slopes = np.random.default_rng(0).normal(scale=0.35, size=(300, 6, 3))
    roots = np.array(
        [system.largest_root(system.System(2, 3, None, s, None)) for s in slopes]
    )
    is_clear = np.abs(roots - 1) > 0.005
    assert 0.2 < np.mean(roots < 1) < 0.8
    assert (system.is_stable(slopes) == (roots < 1))[is_clear].all()


@pytest.mark.parametrize(("draws", "level"), [(40, 0.9), (101, 0.9), (333, 0.68)])
def test_band_ends_are_percentiles(draws, level):
    drawn = np.random.default_rng(0).normal(size=(draws, 4))
    expected = np.quantile(drawn, [(1 - level) / 2, (1 + level) / 2], axis=0)
    assert_allclose(bootstrap.band_of(drawn.T, level), expected)


def test_the_seed_alone_fixes_the_bands():
    first, again, other = (quick_fit(economy(), seed=s).responses for s in (1, 1, 2))
    assert first.equals(again)
    assert first["estimate"].equals(other["estimate"])
    assert not first["lower"].equals(other["lower"])


@pytest.mark.parametrize("lag", [1, 3])
def test_the_lowest_order_that_passes_is_taken(lag):
    fit = quick_fit(economy(400, lag=lag), lags=None)
    assert fit.info.select("lags", "lags_chosen_by").row(0) == (lag, "portmanteau")
    assert fit.selection.filter("chosen")["lags"].item() == lag


def test_it_says_when_no_order_passes():
    fit = quick_fit(economy(400, lag=12), lags=None, max_lags=4)
    assert fit.selection["p_value"].max() < 0.05
    assert fit.info["lags"].item() == fit.selection.sort("hq")["lags"][0]
    assert "No lag order" in warnings(fit)
    assert "fail the portmanteau test" in warnings(quick_fit(economy(400, lag=12)))


def test_an_explosive_system_is_flagged():
    fit = quick_fit(economy(60, slopes=np.diag([1.04, 0.2, 0.2])))
    assert fit.info["largest_root"].item() == pytest.approx(1.04, abs=0.01)
    assert not fit.info["is_stable"].item()
    assert "not stable" in warnings(fit)


def test_warnings_follow_the_verdicts_on_differencing():
    frame = economy(400)
    noise = np.random.default_rng(0).normal(size=400)
    assert warnings(quick_fit(frame, draws=200)) == ""
    expected = {
        "changes in 'npl' may not be stationary": (frame[COMPONENT] - 200).cum_sum(),
        "levels of 'npl' look stationary": noise,
        "level of 'npl' is tied": 2 * frame["activity"] + noise,
    }
    for text, values in expected.items():
        assert text in warnings(quick_fit(frame.with_columns(npl=values)))
    assert "may have a unit root" in warnings(quick_fit(frame, difference=False))


def test_a_period_that_dominates_is_named():
    jump = 10 * (pl.int_range(120) >= 100)
    fit = quick_fit(economy().with_columns(pl.col(COMPONENT) + jump))
    assert "One surprise, at 2008-05" in warnings(fit)


def test_tests_that_the_sample_cannot_bear_are_not_judged():
    walks = np.random.default_rng(0).normal(size=(40, 7)).cumsum(axis=0)
    frame = pl.DataFrame(walks, schema=[*"abcdef", COMPONENT]).with_row_index("period")
    fit = quick_fit(frame, macro=list("abcdef"))
    verdicts = fit.tests.filter(pl.col("rejected").is_null()).select("test", "verdict")
    assert verdicts.rows() == [("shin", "no critical value"), ("arch_lm", "not run")]
    assert "could not be judged" in warnings(fit)


def test_frames_are_as_declared_and_the_summary_reads(joint):
    _, fit = joint
    for name, table in tables_of(type(fit)).items():
        assert getattr(fit, name).schema == table.frame().schema
    assert repr(fit) == "<var.Fit: VAR(2) of 4 series, 120 periods>"
    row = fit.responses.filter(shock="activity", response=COMPONENT, horizon=24)
    line = next(x for x in fit.summary().splitlines() if "activity -> npl" in x)
    assert float(line.split()[3]) == pytest.approx(row["cumulative"].item(), rel=1e-4)
    assert "no proof of cause" in fit.summary()


def test_importing_loads_no_heavy_package():
    code = "import sys, vintagelab.models.var; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"arch", "pandas", "scipy", "statsmodels"} & set(loaded)
