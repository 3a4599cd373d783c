from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy import integrate, stats

from vintagelab.models import backtest
from vintagelab.models.errors import ModelError, NotEnoughData

PDS = np.array([0.01, 0.02, 0.05, 0.1, 0.2])
JANUARY = date(2020, 1, 1)


def cells(defaults, loans, pd):
    grades = [str(i) for i in range(len(defaults))]
    columns = {
        "grade": grades,
        "predicted_pd": pd,
        "loans": loans,
        "defaults": defaults,
    }
    return pl.DataFrame({"vintage": JANUARY, **columns}, strict=False)


def test_statistics_match_scipy_and_their_definitions():
    rng = np.random.default_rng(0)
    grade = rng.integers(5, size=4000)
    pd = (PDS[grade] * rng.uniform(0.8, 1.2, 4000)).round(3)
    bad = rng.random(4000) < 1.2 * pd
    frame = {"vintage": JANUARY, "grade": grade, "predicted_pd": pd, "defaults": bad}
    fit = backtest.calibration(pl.DataFrame(frame))

    observed, expected = [], []
    for g, row in enumerate(fit.grades.iter_rows(named=True)):
        n, d, p = (grade == g).sum(), bad[grade == g].sum(), pd[grade == g].mean()
        exact = stats.binomtest(d, n, p, alternative="greater").pvalue
        assert row["binomial_p"] == pytest.approx(exact, rel=1e-9)
        jeffreys = stats.beta.cdf(p, d + 0.5, n - d + 0.5)
        assert row["jeffreys_p"] == pytest.approx(jeffreys, rel=1e-9)
        observed += [d, n - d]
        expected += [n * p, n * (1 - p)]
    pearson = stats.chisquare(observed, expected, ddof=4)  # 10 cells − 1 − 4 = 5 grades
    overall = fit.overall.row(0, named=True)
    assert overall["hosmer_lemeshow"] == pytest.approx(pearson.statistic, rel=1e-9)
    assert overall["hosmer_lemeshow_p"] == pytest.approx(pearson.pvalue, rel=1e-9)
    assert overall["brier"] == pytest.approx(np.mean((bad - pd) ** 2), rel=1e-12)
    wins = (1 + np.sign(pd[bad, None] - pd[~bad])) / 2  # A tie counts half.
    assert overall["auc"] == pytest.approx(wins.mean(), rel=1e-12)
    assert "Hosmer-Lemeshow" in fit.summary()


@pytest.mark.parametrize("rho", [0.001, 0.04, 0.24])
def test_the_correlated_tail_matches_adaptive_integration(rho):
    cases = [(1, 5, 0.02), (5, 5, 0.3), (12, 200, 0.02), (900, 20_000, 0.02)]
    fit = backtest.calibration(cells(*zip(*cases, strict=True)), correlation=rho)
    for (d, n, p), found in zip(cases, fit.cells["correlated_p"], strict=True):

        def tail(z, d=d, n=n, p=p):
            given = stats.norm.cdf(
                (stats.norm.ppf(p) - rho**0.5 * z) / (1 - rho) ** 0.5
            )
            return stats.binom.sf(d - 1, n, given) * stats.norm.pdf(z)

        exact = integrate.quad(tail, -9, 9, points=[-4, -2, 0], limit=200)[0]
        assert found == pytest.approx(exact, rel=1e-4, abs=1e-9)


def alarm_rate(true_pd, stated_pd, **arguments):
    defaults = np.random.default_rng(1).binomial(2000, true_pd, size=4000)
    fit = backtest.calibration(cells(defaults, 2000, stated_pd), **arguments)
    return (fit.cells["light"] != "green").mean(), (
        fit.cells["jeffreys_p"] < 0.05
    ).mean()


def test_true_pds_pass_at_the_nominal_level_and_halved_ones_fail():
    # 4,000 cells put a standard error of 0.0034 on a rate of 0.05.
    assert alarm_rate(0.04, 0.04) == pytest.approx((0.05, 0.05), abs=0.012)
    assert min(alarm_rate(0.04, 0.02)) > 0.99


def test_the_light_keeps_its_level_under_a_common_shock_only_if_told():
    shock = np.random.default_rng(2).standard_normal(4000)
    true_pd = stats.norm.cdf((stats.norm.ppf(0.04) - 0.05**0.5 * shock) / 0.95**0.5)
    assert alarm_rate(true_pd, 0.04)[0] > 0.2
    assert alarm_rate(true_pd, 0.04, correlation=0.05)[0] == pytest.approx(
        0.05, abs=0.012
    )


def test_certain_pds_and_one_sided_outcomes_give_no_nan():
    fit = backtest.calibration(cells([0, 1], [10, 10], [0.0, 0.0]), correlation=0.1)
    assert fit.cells["light"].to_list() == ["green", "red"]
    assert fit.overall.select("hosmer_lemeshow", "hosmer_lemeshow_p").row(0) == (
        None,
        0,
    )
    assert backtest.calibration(cells([0], [10], [0.1])).overall["auc"][0] is None


def test_young_loans_are_left_out_and_alone_are_not_enough():
    fit = backtest.calibration(cells([2, None], [10, 7], [0.1, 0.1]))
    assert fit.overall.select("loans", "loans_left_out").row(0) == (10, 7)
    with pytest.raises(NotEnoughData, match="12 months"):
        backtest.calibration(cells([None], [7], [0.1]))


@pytest.mark.parametrize(
    ("row", "message"),
    [((1, 10, 5.0), "fraction from 0 to 1"), ((11, 10, 0.1), "from 0 to loans")],
)
def test_impossible_rows_are_refused(row, message):
    with pytest.raises(ModelError, match=message):
        backtest.calibration(cells(*([value] for value in row)))
