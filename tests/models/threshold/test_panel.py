"""The panel estimator against plain refits, on synthetic lenders."""

import subprocess
import sys
from functools import partial
from itertools import product

import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal

from vintagelab.models import threshold
from vintagelab.models.results import tables_of

panel = partial(threshold.panel, controls=["size"])


def steps(risk, gap):
    return np.select([risk <= -0.8, risk <= 0, risk <= 0.9], [0.0, -1.0, 0.5], -1.5)


def corners(risk, gap):
    return np.where((risk > 0.3) & (gap <= -0.2), -2.0, -0.2)


@pytest.mark.parametrize("switching", [["gap_lag"], ["gap_lag", "loans"]])
@pytest.mark.parametrize(("count", "kept"), [(1, 1), (2, 0.8), (3, 1), (3, 0.7)])
def test_every_candidate_equals_a_refit(lenders, refit, count, kept, switching):
    frame = lenders(count, units=10, slope=steps, kept=kept)
    fit = panel(
        frame,
        regime=switching,
        by="risk",
        thresholds=count,
        grid=25,
        trim=0.08,
        draws=0,
    )
    risk, found = frame["risk"].to_numpy(), fit.thresholds["estimate"].to_list()
    least = np.ceil(0.08 * len(frame))
    assert fit.regime_rules["observations"].min() >= least
    for position, candidate, rss in fit.profile["position", "candidate", "rss"].rows():
        cuts = sorted([*found[: position - 1], candidate, *found[position:]])
        regime = np.searchsorted(cuts, risk)
        assert_allclose(rss, refit(frame, regime, switching)[0], 1e-9)
        # No threshold can gain by moving.
        if np.bincount(regime).min() >= least:
            assert rss >= fit.info["rss"].item() * (1 - 1e-9)
    rss, slopes = refit(frame, np.searchsorted(found, risk), switching)
    assert_allclose(fit.coefficients["estimate"], slopes, 1e-7)
    assert_allclose(fit.info["rss"], rss, 1e-9)


@pytest.mark.parametrize("switching", [["gap_lag"], ["gap_lag", "loans"]])
def test_four_regimes_are_the_best_of_all_pairs(lenders, refit, switching):
    frame = lenders(units=10, slope=corners, kept=0.8)
    grid = {"risk": np.arange(-6, 7) * 0.3, "gap_lag": [-1, -0.6, -0.2, 0, 0.4, 1]}
    fit = panel(frame, regime=switching, by=[*grid], grid=grid, trim=0.05, draws=0)
    risk, gap = frame["risk", "gap_lag"].to_numpy().T
    rss = {}
    for pair in product(*grid.values()):
        regime = 2 * (risk > pair[0]) + (gap > pair[1])
        if np.bincount(regime, minlength=4).min() >= 0.05 * len(frame):
            rss[pair] = refit(frame, regime, switching)[0]
    best = min(rss, key=rss.get)
    assert tuple(fit.thresholds["estimate"]) == best == (0.3, -0.2)
    along_risk = [value for pair, value in rss.items() if pair[1] == best[1]]
    assert_allclose(fit.profile.filter(variable="risk")["rss"], along_risk, 1e-9)
    assert fit.regime_rules.filter("is_cyclical")["regime", "rule"].rows() == [
        (3, "risk > 0.3 and gap_lag <= -0.2")
    ]


@pytest.mark.parametrize(
    ("slope", "planted"),
    [(lambda risk, gap: -0.2, []), (None, [0.5]), (steps, [-0.8, 0, 0.9])],
)
def test_auto_finds_what_was_planted(lenders, slope, planted):
    fit = panel(lenders(slope=slope), by="risk", thresholds="auto", draws=99)
    assert_allclose(fit.thresholds["estimate"], planted, atol=0.06)
    rejected = [True] * len(planted) + [False]
    assert fit.tests.filter(test="sup_f")["rejected"].to_list() == rejected[:3]
    assert fit.info["is_supported"].item() == bool(planted)
    assert fit.regimes["is_cyclical"].any() == bool(planted)
    assert ("No threshold was found" in fit.summary()) != bool(planted)


def test_errors_and_wald_tests_equal_statsmodels(lenders):
    frame = lenders(slope=steps, common=0.3, kept=0.8)
    fit = panel(frame, by="risk", thresholds=2, draws=0)
    regime = np.searchsorted(fit.thresholds["estimate"], frame["risk"])
    switching = np.eye(3)[regime] * frame.select("gap_lag").to_numpy()
    dummies = frame["lender"].to_dummies().to_numpy()
    design = np.column_stack([frame["size"], switching, dummies])
    model = sm.OLS(frame["default_rate"].to_numpy(), design)

    def clustered(name):
        options = {"groups": frame[name].rank("dense").to_numpy().astype(int)}
        return model.fit(
            cov_type="cluster", cov_kwds=options | {"use_correction": False}
        )

    peers = {
        ("plain", "std_error"): model.fit(),
        ("robust", "robust_std_error"): model.fit(cov_type="HC0"),
        ("unit", "unit_std_error"): clustered("lender"),
        ("period", "period_std_error"): clustered("period"),
    }
    pick = np.eye(design.shape[1])
    for (kind, column), peer in peers.items():
        assert_allclose(
            fit.coefficients[column], np.sqrt(peer.cov_params().diagonal()[:4])
        )
        tests = fit.tests.filter(covariance=kind)
        assert tests["contrast"].to_list() == ["1 = 2 = 3", "1 = 2", "1 = 3", "2 = 3"]
        for contrast, *found in tests["contrast", "statistic", "p_value"].rows():
            first, *others = map(int, contrast.split(" = "))
            wald = peer.wald_test(pick[first] - pick[others], use_f=False, scalar=True)
            assert_allclose(found, [wald.statistic, wald.pvalue], 1e-6)


def test_a_regime_of_one_period_has_no_error_clustered_by_period(lenders):
    frame = lenders()
    fit = panel(frame, by="gap_lag", grid=[frame["gap_lag"].min()], draws=0)
    assert fit.coefficients["period_std_error"].is_null().to_list() == [
        False,
        True,
        False,
    ]
    assert fit.tests.filter(covariance="period")["p_value"].item() is None
    assert "Regime 1 occurs in only 1 of the periods" in fit.info["warnings"].item()


def test_ties_at_zero_are_in_the_lower_regime(lenders):
    frame = lenders(slope=lambda risk, gap: -1.0 * (risk > 0.005))
    frame = frame.with_columns(pl.col("risk").clip(0))
    fit = panel(frame, by="risk", grid="all", draws=0)
    assert fit.thresholds["estimate"].item() == 0
    assert fit.regime_rules["observations"][0] == (frame["risk"] == 0).sum()


def test_order_units_and_types_change_nothing(lenders):
    frame = lenders(kept=0.9)
    fit = panel(frame, by="risk", draws=49)
    other = frame.sample(fraction=1, shuffle=True, seed=1).with_columns(
        pl.col("default_rate") / 1e6, pl.col("size") * 1e9, pl.col("risk") / 100
    )
    again = panel(other.to_pandas(), by="risk", time="step", draws=49)
    assert_allclose(again.thresholds["estimate"] * 100, fit.thresholds["estimate"])
    assert_frame_equal(again.tests, fit.tests)
    assert again.regimes["unit", "regime"].equals(fit.regimes["unit", "regime"])
    assert again.regimes["period"].to_list() == again.regimes["period_level"].to_list()
    assert not panel(frame, by="risk", draws=49, seed=1).tests.equals(fit.tests)


def test_rows_with_missing_values_are_dropped_and_counted(lenders):
    frame, row = lenders(), pl.int_range(pl.len())
    holed = frame.with_columns(
        risk=pl.when(row >= 5).then("risk"),
        size=pl.when(row.is_between(3, 6)).then(float("nan")).otherwise("size"),
        lender=pl.when(row != 7).then("lender"),
        growth=None,
    )
    fit, expected = (panel(f, by="risk", draws=0) for f in (holed, frame[8:]))
    assert fit.info["dropped_rows", "missing_values", "is_balanced"].rows() == [
        (8, "size: 4, risk: 5, lender: 1", False)
    ]
    assert_frame_equal(fit.coefficients, expected.coefficients)


@pytest.mark.parametrize("by", ["default_rate", "percent"])
def test_splitting_on_the_response_is_warned_of(lenders, by):
    frame = lenders().with_columns(percent=100 * pl.col("default_rate"))
    warnings = panel(frame, by=by, draws=0).info["warnings"].item()
    assert "splits on the response" in warnings
    assert panel(frame, by="risk", draws=0).info["warnings"].item() is None


def test_both_estimators_return_the_declared_frames(lenders):
    frame = lenders().rename({"risk": "default_rate_lag"})
    one = frame.filter(lender="bank 0")
    for fit in (panel(frame, draws=19), threshold.series(one, draws=19)):
        for name, table in tables_of(threshold.Fit).items():
            assert getattr(fit, name).schema == table.frame().schema
        assert fit.regime_rules["rule"][0] in fit.summary()
        assert "2 regimes" in repr(fit)


def test_importing_leaves_scipy_alone():
    code = "import sys, vintagelab.models.threshold; sys.exit('scipy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_trim_counts_rows_and_leaves_the_quantiles_alone(lenders):
    # Half the rows tie at 0, so a split just above it has rows to spare.
    frame = lenders(slope=lambda risk, gap: -2.0 * (risk > 0.055))
    frame = frame.with_columns(pl.col("risk").clip(0))
    fit = panel(frame, by="risk", trim=0.15, draws=0)
    assert fit.thresholds["estimate"].item() == 0.05
    assert (frame["risk"] > fit.profile["candidate"].max()).mean() >= 0.15


@pytest.mark.parametrize(
    ("period", "same_as"),
    [
        (pl.col("period").cast(pl.String).cast(pl.Categorical), "period"),
        (pl.col("period").dt.strftime("%Y-%m"), "period"),
        (pl.col("period").dt.strftime("%Y-%m-%d 00:00:00"), "period"),
        (pl.col("step").cast(pl.String), "step"),
    ],
)
def test_periods_may_be_text(lenders, period, same_as):
    frame = lenders().with_columns(text=period)
    fit, expected = (
        panel(frame, by="risk", time=time, draws=0) for time in ("text", same_as)
    )
    assert_frame_equal(fit.regimes, expected.regimes)


@pytest.mark.parametrize(
    ("model", "units"), [(threshold.panel, 5), (threshold.series, 1)]
)
def test_an_arrow_stream_is_read_once(lenders, model, units):
    stream = lenders(units=units).to_arrow().to_reader()
    assert model(stream, by="risk", draws=0).info["observations"].item() == 30 * units


def test_too_few_draws_give_a_fit_and_no_verdict(lenders):
    fit = panel(lenders(), by="risk", draws=9)
    assert fit.tests["p_value"][0] == 1 / 10
    assert fit.info["is_supported"].item() is None
    assert "9 draws no test can reject at 0.05" in fit.info["warnings"].item()
