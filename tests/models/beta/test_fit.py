import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.optimize import linprog

from vintagelab.models import beta
from vintagelab.models.errors import ModelError, NotEnoughData


def history(periods=400, seed=0):
    """Risk with a beta of 1.5 on the system, which has one of −0.2 on stocks."""
    rng = np.random.default_rng(seed)
    stocks = rng.normal(0, 0.08, periods)
    system = 0.06 - 0.2 * stocks + rng.normal(0, 0.01, periods)
    return pd.DataFrame(
        {
            "period": pd.date_range("1900-01-01", periods=periods, freq="QS"),
            "risk": 0.01 + 1.5 * system + rng.standard_t(5, periods) * 0.004,
            "system_risk": system,
            "stocks": stocks,
        }
    )


def one(fit, **keys):
    return fit.estimates.filter(**keys).row(0, named=True)


@pytest.mark.parametrize("form", ["level", "return"])
@pytest.mark.parametrize("factor", ["system_risk", "stocks"])
def test_it_agrees_with_statsmodels(form, factor):
    frame = history()
    fit = beta.fit(frame.sample(frac=1, random_state=0), form=form, hac_lags=7)
    y, x = frame.risk, frame[factor]
    if form == "return":
        y, x = -y.diff()[1:], (-x.diff() if factor == "system_risk" else x)[1:]
    y, x = y.to_numpy(), sm.add_constant(x.to_numpy())
    ours, theirs = one(fit, factor=factor), sm.OLS(y, x).fit(cov_type="HC1")
    hac = sm.OLS(y, x).fit(cov_type="HAC", cov_kwds={"maxlags": 7})
    assert [ours["alpha"], ours["beta"]] == approx(theirs.params)
    assert (ours["std_error"], ours["r2"]) == approx((theirs.bse[1], theirs.rsquared))
    assert ours["hac_std_error"] == approx(hac.bse[1])
    for percent in (25, 50, 75):
        ours = one(fit, factor=factor, estimator=f"q{percent}")
        # Its iterations stop at a fixed distance, so give it large numbers.
        theirs = sm.QuantReg(y * 1e4, x).fit(percent / 100, max_iter=10_000)
        assert ours["beta"] == approx(theirs.params[1] / 1e4, rel=1e-5)
        assert ours["r2"] == approx(theirs.prsquared, rel=1e-5)
        # Rounding puts the two points on its line on either side of it, and away
        # from the median the side sets a point's weight.
        close = 1e-4 if percent == 50 else 0.03
        assert ours["std_error"] == approx(theirs.bse[1] / 1e4, rel=close)


@pytest.mark.parametrize("seed", range(30))
def test_quantile_lines_reach_the_linear_programmes_optimum_among_ties(seed):
    rng = np.random.default_rng(seed)
    x, q = rng.integers(0, 6, 25) / 10, rng.choice([0.1, 0.25, 0.5, 0.75])
    y = np.maximum(rng.integers(-3, 4, 25) / 10 + x * rng.integers(-1, 2), 0)
    y[0] = 0.7
    frame = pl.DataFrame({"period": range(25), "risk": y, "x": x})
    line = beta.fit(frame, factors=["x"], quantiles=[q]).estimates.row(1, named=True)
    best = linprog(
        [0, 0] + [q] * 25 + [1 - q] * 25,
        A_eq=np.column_stack([np.ones(25), x, np.eye(25), -np.eye(25)]),
        b_eq=y,
        bounds=[(None, None)] * 2 + [(0, None)] * 50,
    )
    errors = y - line["alpha"] - line["beta"] * x
    assert errors @ (q - (errors < 0)) == approx(best.fun)


def test_planted_betas_come_back():
    fit = beta.fit(history(), form="both")
    for row in fit.estimates.iter_rows(named=True):
        planted = 1.5 if row["is_system"] else 0.3 if row["form"] == "return" else -0.3
        assert abs(row["beta"] - planted) < 3.5 * row["std_error"] < 0.15
    assert "system_risk" in fit.summary()


@pytest.mark.parametrize("rival_periods", [0, 3])
def test_a_lender_that_is_the_system_has_no_beta_on_it(rival_periods):
    frame = history().assign(portfolio="Only")
    frame["risk"] = frame.risk.where(frame.index < rival_periods, frame.system_risk)
    fit = beta.fit(frame, form="both")
    own = fit.estimates.filter(factor="system_risk")
    assert own["beta"].null_count() == len(own) > 0
    assert "It is the whole system" in fit.summary()
    assert not fit.estimates.filter(factor="stocks")["beta"].has_nulls()


def test_the_systems_beta_on_itself_is_one():
    fit = beta.fit(history(), y="system_risk", factors=["system_risk"], form="both")
    assert fit.estimates["beta"].to_list() == approx([1] * 8)


def test_flat_and_short_series_have_no_beta():
    frame = history(20)
    parts = {"flat": frame.assign(risk=0.1), "short": frame[:5]}
    parts["steady"] = frame.assign(risk=np.arange(20) * 0.01)
    rows = pd.concat(part.assign(bank=name) for name, part in parts.items())
    fit = beta.fit(rows, by="bank", form="return")
    assert fit.estimates["beta"].is_null().all()
    assert dict(fit.estimates.select("portfolio", "note").rows()) == {
        "flat": "The series is flat.",
        "short": "There are fewer than 8 periods.",
        "steady": "The series is flat.",
    }
    flat_factor = beta.fit(frame.assign(stocks=0.02))
    assert one(flat_factor, factor="stocks")["note"] == "The factor is flat."


def test_no_return_spans_a_hole_and_a_factor_may_start_late():
    frame = history(20).assign(horizon=8)
    frame.loc[:2, "stocks"] = np.nan
    fit = beta.fit(frame.drop(index=10), form="return")
    assert one(fit, factor="system_risk")["periods"] == 19 - 2
    assert one(fit, factor="stocks")["periods"] == 17 - 2
    assert one(fit, factor="stocks")["hac_lags"] == 7


@pytest.mark.parametrize(
    ("spoil", "arguments", "words"),
    [
        (
            lambda f: f.assign(stocks=f.stocks.mask(f.index == 5)),
            {},
            "'stocks' has a gap at 1901-04-01",
        ),
        (lambda f: pd.concat([f, f]), {}, "two rows for portfolio 'all'"),
        (lambda f: f.assign(roa=np.nan), {"factors": ["roa"]}, "'roa' has no value"),
        (lambda f: f.assign(period="spring"), {}, "not a period"),
        (lambda f: f.assign(risk=np.inf), {}, "'risk' has an infinite"),
        (lambda f: f, {"factors": ["stock"]}, "Did you mean 'stocks'"),
        (lambda f: f, {"quantiles": [50]}, "quantiles must be"),
    ],
)
def test_bad_input_is_named(spoil, arguments, words):
    with pytest.raises(ModelError, match=words):
        beta.fit(spoil(history(20)), **arguments)


def test_a_short_history_is_not_enough():
    with pytest.raises(NotEnoughData, match="more than 5"):
        beta.fit(history(5))


QUARTERS = pd.period_range("2018Q2", periods=20, freq="Q")
MONTHS = pd.period_range("2018-05", periods=20, freq="M")


@pytest.mark.parametrize(
    "periods",
    [
        QUARTERS.astype(str),
        QUARTERS.end_time,
        QUARTERS.end_time.strftime("%Y-%m-%d"),
        QUARTERS.end_time.strftime("%Y%m%d").astype(int),
        QUARTERS.year * 10 + QUARTERS.quarter,
        MONTHS.year * 100 + MONTHS.month,
        pd.date_range("2020-01-03", periods=20, freq="W"),
        np.arange(1995.0, 2015.0),
    ],
)
def test_the_spelling_of_periods_changes_nothing(periods):
    frame = history(20)
    spelt = beta.fit(frame.assign(period=periods)[::-1], form="both")
    assert spelt.estimates.equals(beta.fit(frame, form="both").estimates)


def test_a_frame_of_ones_own_gets_seven_lags_and_is_split_only_by_its_key():
    frame = history(60).assign(bank=3, level=np.arange(60.0), horizon="2y")
    found = one(beta.fit(frame, factors=frame.columns[3:4], by="bank"))
    model = sm.OLS(frame.risk, sm.add_constant(frame.stocks))
    hac = model.fit(cov_type="HAC", cov_kwds={"maxlags": 7})
    assert (found["portfolio"], found["periods"]) == ("3", 60)
    assert found["hac_std_error"] == approx(hac.bse["stocks"])


@pytest.mark.parametrize("name", ["npl", "npl_system", "System", "sys_npl"])
def test_a_series_has_a_return_beta_of_one_on_itself_or_its_copy(name):
    frame = history(20).assign(npl=lambda f: f.risk)
    frame[name] = frame.npl
    fit = beta.fit(frame, y="npl", factors=[name], form="return")
    assert fit.estimates["beta"].to_list() == approx([1] * 4)


def test_named_factors_need_only_a_few_periods():
    frame = pl.DataFrame({"t": [1, 2, 3, 4], "x": [0, 1, 2, 3], "y": [0, 1, 1, 4]})
    # About the means, the products sum to 6 and the squares of x to 5.
    assert one(beta.fit(frame, y="y", factors=["x"], time="t"))["beta"] == approx(1.2)


def test_stocks_are_regressed_on_the_market_factors_as_a_yardstick():
    frame = history(30).assign(roa=lambda f: f.risk**2)
    fit = beta.fit(frame, form="both", quantiles=[])
    rows = fit.estimates.filter(measure="stock_yardstick")["factor", "beta"].rows()
    slope = np.polyfit(frame.roa, frame.stocks, 1)[0]
    assert dict(rows) == approx({"roa": slope, "stocks": 1})


def test_kernels_at_other_risk_aversions():
    frame = history(40)
    growth = np.exp(frame.pop("stocks") / 10)
    frame = frame.assign(kernel_1=-0.98 / growth, kernel_2=-0.98 / growth**2)
    fit = beta.fit(frame, risk_aversions=[7.5, 3], quantiles=[])
    assert fit.estimates["factor"].to_list() == [
        "system_risk",
        "kernel_3",
        "kernel_7_5",
    ]
    expected = np.polyfit(-0.98 * growth**-7.5, frame.risk, 1)
    found = one(fit, factor="kernel_7_5")
    assert [found["beta"], found["alpha"]] == approx(expected, rel=1e-9)

    named = beta.fit(frame, factors=["kernel_2"], risk_aversions=[10], quantiles=[])
    assert named.estimates["factor"].to_list() == ["kernel_2", "kernel_10"]
    with pytest.raises(ModelError, match=r"Name a series in \[factors\] consumption"):
        beta.fit(history(40), risk_aversions=[3])
    with pytest.raises(ModelError, match="risk aversion must be a number above 0"):
        beta.fit(frame, risk_aversions=[0])
