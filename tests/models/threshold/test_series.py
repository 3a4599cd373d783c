"""The series estimator against statsmodels, on a synthetic series."""

import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal

from vintagelab.models import threshold


def system(seed=0, jump=1.0, periods=60):
    risk, gap, noise = np.random.default_rng(seed).normal(size=(3, periods))
    risk = risk.round(1)
    rate = -0.2 * gap + jump * (risk > 0.3) * (1 - gap) + 0.2 * noise * (1 + abs(gap))
    columns = {"default_rate": rate, "default_rate_lag": risk, "gap_lag": gap}
    return pl.DataFrame(columns)


def test_every_candidate_and_statistic_equals_a_refit():
    frame = system()
    fit = threshold.series(frame, draws=0)
    y, risk, gap = frame.to_numpy().T
    x = sm.add_constant(gap)
    null = sm.OLS(y, x).fit()
    found = {"sup_f": [], "sup_wald": [], "sup_lm": []}
    for candidate, rss in fit.profile["candidate", "rss"].rows():
        added = x * (risk <= candidate)[:, None]
        split = sm.OLS(y, np.hstack([x, added])).fit(cov_type="HC0")
        assert_allclose(rss, split.ssr, 1e-9)
        if 9 <= np.sum(risk <= candidate) <= 51:
            found["sup_f"].append(60 * (null.ssr / split.ssr - 1))
            wald = split.wald_test(np.eye(4)[2:], use_f=False, scalar=True)
            found["sup_wald"].append(wald.statistic)
            # Wooldridge's form: n less the RSS of ones on the scores.
            scores = (added - x @ np.linalg.lstsq(x, added)[0]) * null.resid[:, None]
            found["sup_lm"].append(60 - sm.OLS(np.ones(60), scores).fit().ssr)
    for test, values in found.items():
        assert_allclose(fit.tests.filter(test=test)["statistic"], max(values), 1e-8)


def test_a_planted_threshold_comes_back_with_its_periods():
    frame = system(periods=120)
    fit = threshold.series(frame, draws=199)
    assert fit.thresholds["estimate"].item() == 0.3
    assert fit.tests["rejected"].all()
    assert_allclose(fit.regime_rules["slope"], [-0.2, -1.2], atol=0.2)
    is_risky = (frame["default_rate_lag"] > 0.3).to_list()
    assert fit.periods["is_high_impact"].to_list() == is_risky
    assert fit.current.is_empty()


def test_sup_lm_keeps_its_size_when_the_variance_changes():
    tests = [threshold.series(system(n, 0), draws=39, seed=n).tests for n in range(60)]
    p_values = pl.concat(tests).filter(test="sup_lm")["p_value"]
    # Of 60 uniform p-values, nine or more reject with probability 0.003, and their mean
    # has a standard deviation of 0.037.
    assert (p_values <= 0.05).sum() < 9
    assert abs(p_values.mean() - 0.5) < 3 * 0.037


@pytest.mark.parametrize("robust", [True, False])
def test_percent_or_fractions_give_the_same_interval(robust):
    fit, small = (
        threshold.series(frame, robust=robust, draws=19)
        for frame in (system(), system() / 1e4)
    )
    assert_allclose(
        small.profile["likelihood_ratio"], fit.profile["likelihood_ratio"], atol=1e-8
    )
    assert_frame_equal(small.tests, fit.tests)
