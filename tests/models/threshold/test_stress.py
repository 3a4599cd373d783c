"""Stressed default rates against arithmetic, on lenders that follow a known rule."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from support.synthetic.lender_panels import Lenders
from vintagelab.models import threshold

# rate = level + 0.001 * size - slope * gap, and the slope rises after a rate above 2%.
LEVELS = {"sound": 0.009, "weak": 0.016}
CUT, CALM, STEEP = 0.02, 0.001, 0.004


def history(noise=0.0):
    rng = np.random.default_rng(0)
    gaps = [*rng.uniform(-7, 2, 198), 1.0, 0.0]
    rows = []
    for lender, rate in LEVELS.items():
        for period, gap in enumerate(gaps):
            lag, size = rate, 1.0 if period >= 198 else rng.uniform(0, 2)
            slope = STEEP if lag > CUT else CALM
            rate = LEVELS[lender] + 0.001 * size - slope * gap
            rate += noise * rng.choice([-1, 1]) * (period < 198)
            rows.append((lender, period, rate, lag, gap, size, 1000.0 + period))
    names = ["lender", "period", "default_rate", "default_rate_lag", "gap_lag", "size"]
    return pl.DataFrame(rows, [*names, "loans"], orient="row")


def stressed(frame, **arguments):
    return threshold.panel(
        frame,
        controls=["size"],
        **{"grid": [0.015, CUT, 0.025], "draws": 0} | arguments,
    )


def test_a_weak_lender_crosses_the_threshold_and_comes_back():
    fit = stressed(history(), stress={"slump": [-2, -4, -5, 0, -1]})
    weak, sound = (fit.stress.filter(unit=name) for name in ("weak", "sound"))
    assert weak["regime"].to_list() == [1, 1, 2, 2, 1]
    assert weak["cyclical_probability"].to_list() == [0, 0, 1, 1, 0]
    assert_allclose(weak["default_rate"], [0.019, 0.021, 0.037, 0.017, 0.018])
    assert_allclose(sound["default_rate"], [0.012, 0.014, 0.015, 0.010, 0.011])
    assert_allclose(weak["baseline_rate"], 0.017)
    assert_allclose(fit.buffers["extra_default_rate"], [0.012, 0.027])
    assert_allclose(fit.buffers["buffer"], np.array([0.012, 0.027]) * 0.45 * 1199)
    assert fit.info["warnings"].item() is None


def test_a_named_baseline_and_the_floors():
    paths = {"baseline": [-1, -1], "slump": [-3], "boom": [12, 12]}
    fit = stressed(history(), stress=paths, loss_given_default=1)
    assert_allclose(
        fit.stress.filter(scenario="boom")["default_rate"], [0, 0, 0.005, 0.005]
    )
    assert_allclose(fit.buffers["buffer_share"], [0.002, 0.002, 0, 0])
    assert "'boom' leaves the range of 'gap_lag'" in fit.info["warnings"].item()


def test_shocks_carry_a_lender_across_the_threshold():
    # At a gap of -2 the weak lender's rate is 1.9%, give or take 0.2 points.
    fit = stressed(history(0.002), stress={"slump": [-2, -5]}, shocks=4000)
    second = fit.stress.filter(unit="weak", horizon=2).row(0, named=True)
    assert second["cyclical_probability"] == pytest.approx(0.5, abs=0.1)
    assert second["default_rate"] == pytest.approx((0.022 + 0.037) / 2, abs=0.002)


def test_a_threshold_in_the_cycle_follows_the_path_and_another_is_held(lenders):
    frame = lenders(slope=lambda risk, gap: -2.0 * (risk > 0) * (gap <= 0))
    grid = {"risk": [0], "gap_lag": [0]}
    fit = stressed(frame, by=[*grid], grid=grid, stress={"swing": [-1, 1]})
    last = frame.filter(step=29).sort("lender")
    expected = np.add.outer(2 * (last["risk"] > 0).to_numpy(), [1, 2]).ravel()
    assert fit.stress["regime"].to_list() == expected.tolist()
    assert "holds 'risk' at its last value" in fit.info["warnings"].item()


def test_a_shock_carries_over_through_the_lagged_rate():
    frame = Lenders(persistence=0.5, lenders=10).panel(0)
    paths = {"baseline": [0, 0, 0], "blip": [-2, 0, 0]}
    fit = threshold.panel(frame, by="gap_lag", grid=[0], draws=0, stress=paths)
    slope, carried = fit.regime_rules["slope"][0], fit.info["persistence"].item()
    assert carried == pytest.approx(0.5, abs=0.1)
    extra = (fit.stress["default_rate"] - fit.stress["baseline_rate"]).to_numpy()
    assert_allclose(extra, np.tile(-2 * slope * carried ** np.arange(3), 10))


def test_buffers_are_set_beside_the_worst_spell():
    # The gap takes 0.1 points off a rate of 1%, and averages 0 in and out of periods 10
    # and 11. In those, and not for the cycle, one lender loses 4 points more.
    gaps = np.tile([1.0, -1.0, 2.0, -2.0], 6)
    period = np.arange(24)
    usual = 0.01 - 0.001 * gaps
    frame = pl.concat(
        pl.DataFrame(
            {"period": period, "gap_lag": gaps, "lender": name, "loans": loans}
            | {"default_rate": usual + hit * np.isin(period, [10, 11])}
        )
        for name, loans, hit in (("hit", 100, 0.04), ("spared", 300, 0.0))
    )
    paths = {"mild": [-3, -3], "dire": [-40, -40], "long": [-3] * 13}
    fit = threshold.panel(frame, by="gap_lag", draws=0, stress=paths)
    mild, dire, long = fit.backtests.to_dicts()
    # A quarter of the loans lost 4 points twice.
    assert mild["worst_extra_rate"] == pytest.approx(0.02)
    assert mild["worst_loss_share"] == pytest.approx(0.02 * 0.45)
    assert (mild["first_period_level"], mild["last_period_level"]) == (10, 11)
    own = fit.buffers.filter(scenario="mild")
    assert own["worst_extra_rate"][0] == pytest.approx(0.08)
    assert mild["buffer_share"] == pytest.approx(own["buffer"].sum() / 400)
    assert [row["is_below_worst"] for row in (mild, dire, long)] == [True, False, None]
    assert '"mild" are' in fit.summary() and '"dire" are' not in fit.summary()
    paths = {"baseline": [0, 0], "again": [2, -2]}
    again = threshold.panel(frame, by="gap_lag", draws=0, stress=paths).backtests
    assert mild["replayed_loss_share"] == pytest.approx(again["buffer_share"].item())
