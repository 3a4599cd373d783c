"""The tests' size and power, and the draws behind them, on synthetic lenders."""

from functools import partial

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from vintagelab.models import threshold
from vintagelab.models.threshold.estimation.bootstrap import Bootstrap, block_length
from vintagelab.models.threshold.estimation.within import Within
from vintagelab.models.threshold.inputs.sample import Terms, read_sample

panel = partial(threshold.panel, controls=["size"])

BOTH = ["risk", "gap_lag"]


def flat(risk, gap):
    return -0.2


def slump(risk, gap):
    return np.where(gap <= 0, -2.0, -0.2)


def corners(risk, gap):
    return np.where((risk > 0) & (gap <= 0), -2.0, -0.2)


def threshold_tests(fit):
    return fit.tests.filter(pl.col("test") != "wald")


@pytest.mark.parametrize(
    ("by", "kept", "common", "slope", "scheme"),
    [
        ("risk", 1, 0, None, "units"),
        pytest.param("risk", 0.8, 0, None, "wild_", marks=pytest.mark.long),
        pytest.param("gap_lag", 1, 0.3, slump, "wild_periods", marks=pytest.mark.long),
    ],
)
def test_size_and_power(lenders, by, kept, common, slope, scheme):
    def p_values(slope, count):
        for seed in range(count):
            frame = lenders(seed, slope=slope, common=common, kept=kept)
            test = panel(frame, by=by, grid=30, draws=39, seed=seed).tests[0]
            assert test["bootstrap"].item().startswith(scheme)
            yield test["p_value"].item()

    null = np.array([*p_values(flat, 60)])
    # Of 60 uniform p-values, nine or more reject with probability 0.003, and their mean
    # has a standard deviation of 0.037.
    assert np.sum(null <= 0.05) < 9
    assert abs(null.mean() - 0.5) < 3 * 0.037
    assert np.mean(np.array([*p_values(slope, 10)]) <= 0.05) >= 0.9


def test_an_unbalanced_panel_keeps_its_size_under_common_shocks(lenders):
    def rejections(bootstrap):
        for seed in range(40):
            frame = lenders(seed, 40, slope=flat, common=0.3, kept=0.9)
            # Like a lagged default rate, this moves a little with the whole system.
            system = np.random.default_rng([seed, 1]).normal(size=30)[frame["step"]]
            frame = frame.with_columns(risk=frame["risk"] + 0.7 * system)
            fit = panel(frame, by="risk", grid=30, draws=39, bootstrap=bootstrap)
            yield fit.tests["rejected"][0]

    # Of 40 tests at 5%, seven or more reject with probability 0.003.
    assert sum(rejections("auto")) < 7 <= sum(rejections("wild_units"))


def test_a_bootstrap_over_a_few_periods_is_warned_of(lenders):
    fit = panel(lenders(periods=5), by="gap_lag", draws=19)
    assert "5 periods in blocks of 1 are too few" in fit.info["warnings"].item()


def test_resampling_lenders_misses_a_common_threshold_and_says_so(lenders):
    frame = lenders(slope=slump, common=0.3)
    fit = panel(frame, by="gap_lag", bootstrap="units", draws=99)
    assert not fit.tests["rejected"][0]
    assert "'gap_lag' is common to the units" in fit.info["warnings"].item()


def test_a_variable_that_is_nearly_common_is_drawn_by_period(lenders):
    frame = lenders().with_columns(local=pl.col("gap_lag") + 0.3 * pl.col("risk"))
    fit = panel(frame, by="local", draws=19)
    assert fit.tests["bootstrap"][0] == "wild_periods"


@pytest.mark.parametrize(("slope", "needs_both"), [(corners, True), (None, False)])
def test_four_regimes_must_beat_each_single_threshold(lenders, slope, needs_both):
    frame = lenders(slope=slope, common=0.1)
    fit = panel(frame, by=BOTH, grid=30, trim=0.05, draws=99)
    tests = fit.tests.filter(test="four_regimes")
    assert tests["variable", "rejected", "bootstrap"].rows() == [
        ("risk", needs_both, "wild_periods"),
        ("gap_lag", True, "wild_periods"),
    ]
    assert fit.info["is_supported"].item() == needs_both


@pytest.mark.parametrize(
    "arguments", [{"by": "risk", "thresholds": 3}, {"by": BOTH}], ids=["three", "four"]
)
def test_a_batch_of_draws_equals_a_whole_fit_of_each(lenders, monkeypatch, arguments):
    frame = lenders(units=8, kept=0.9).sort("lender", "period")
    arguments = arguments | {"regime": ["gap_lag", "loans"], "grid": 20, "trim": 0.05}
    last_test, original = [], Bootstrap.statistics

    def recording(self, statistic, residuals, draws, rng, width):
        responses = self.within.y - residuals[:, None] + self.noise(residuals, 6, rng)
        last_test[:] = zip(responses.T, statistic(responses), strict=True)
        return original(self, statistic, residuals, draws, rng, width)

    monkeypatch.setattr(Bootstrap, "statistics", recording)
    panel(frame, draws=19, **arguments)
    assert len(last_test) == 6
    for y, statistic in last_test:
        alone = panel(frame.with_columns(default_rate=y), draws=0, **arguments)
        assert_allclose(statistic, threshold_tests(alone)["statistic"][-1], 1e-7)


@pytest.fixture(scope="module")
def sample(lenders):
    terms = Terms("default_rate", ("gap_lag",), (), ("gap_lag",))
    return read_sample(lenders(units=3, periods=120), terms, "lender", "period")


def test_blocks_grow_with_persistence(sample):
    rng = np.random.default_rng(0)
    assert block_length(sample, (-1.0) ** sample.period) == 1
    # A cosine of this frequency has a first autocorrelation of 0.5, for which Andrews'
    # rule gives 1.1447 * ((2 * 0.5 / 0.75) ** 2 * 120) ** (1 / 3) = 6.8.
    assert block_length(sample, np.cos(np.pi / 3 * sample.period)) == 7
    assert (
        block_length(sample, rng.normal(size=120).cumsum()[sample.period]) == 120 // 8
    )


def test_a_block_shares_its_sign_across_lenders(sample):
    bootstrap = Bootstrap(Within(sample, False, 2), "wild_periods", 6)
    noise = bootstrap.noise(np.ones(len(sample)), 20, np.random.default_rng(0))
    for draw in noise.T.reshape(20, 3, 120):
        assert (draw == draw[0]).all()
        changes = np.flatnonzero(np.diff(draw[0]))
        assert len(set(changes % 6)) == 1
