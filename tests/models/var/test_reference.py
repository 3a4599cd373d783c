"""Against R's vars, svars, urca and cireg, and against arch, all through `var.fit`."""

import json

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from vintagelab.models import var

CANADA = ["prod", "rw", "e", "U"]
MACRO = {"unrestricted": 4, "block_exogenous": 2}


def case(reference_data, name):
    folder = reference_data / "cases" / name
    frame = pl.read_csv(folder / "data.csv", try_parse_dates=True)
    return frame, json.loads((folder / "expected.json").read_text())


def fit_canada(frame, macro=4, **settings):
    return var.fit(
        frame, CANADA[:macro], CANADA[macro:], "date", 2, difference=False, **settings
    )


def close(actual, expected, tolerance=1e-7):
    assert_allclose(actual, expected, rtol=0, atol=tolerance)


def nested(table):
    return np.array([[table[outer][inner] for inner in CANADA] for outer in CANADA])


@pytest.fixture(scope="module", params=MACRO)
def canada(reference_data, request):
    frame, expected = case(reference_data, "var_canada")
    return fit_canada(frame, MACRO[request.param], draws=40), expected[request.param]


def test_coefficients(canada):
    fit, expected = canada
    term = pl.format("{}.l{}", "regressor", "lag").fill_null("const")
    rows = fit.coefficients.with_columns(term=term).fill_null(0)
    for column, key in (("estimate", "coef"), ("std_error", "se")):
        table = rows.pivot("term", index="equation", values=column)
        close(table[expected["regressors"]], expected[key])


def test_info(canada):
    fit, expected = canada
    assert fit.info["observations"].item() == expected["nobs"]
    close(fit.info["log_likelihood"], expected["loglik"])
    close(fit.info["largest_root"], expected["root_moduli"][0])


def test_responses(canada):
    fit, expected = canada
    close(fit.responses["estimate"], nested(expected["irf_orth"]).ravel())
    close(fit.responses["cumulative"], nested(expected["irf_orth_cumulative"]).ravel())


def test_history(canada):
    fit, expected = canada
    for response, shocks in expected["historical_decomposition"].items():
        for shock, values in shocks.items():
            rows = fit.history.filter(response=response, shock=shock)
            close(rows["contribution"], values)


def test_diagnostics(canada):
    fit, expected = canada
    peer = expected["tests"]
    wanted = {
        ("portmanteau", None): peer["portmanteau_16"],
        ("portmanteau_adjusted", None): peer["portmanteau_adjusted_16"],
        ("jarque_bera", None): peer["jb"],
        ("skewness", None): peer["skewness"],
        ("kurtosis", None): peer["kurtosis"],
        ("arch_lm", None): peer["arch_multi_5"],
        **{("jarque_bera", name): peer["jb_univariate"][name] for name in CANADA},
        **{("arch_lm", name): peer["arch_univariate_4"][name] for name in CANADA},
    }
    rows = fit.tests.filter(form="residual").rows_by_key(
        ["test", "series"], named=True, unique=True
    )
    assert rows.keys() == wanted.keys()
    for key, numbers in wanted.items():
        close([rows[key][name] for name in numbers], list(numbers.values()))


def test_lag_criteria_and_bands(reference_data):
    frame, expected = case(reference_data, "var_canada")
    fit = fit_canada(frame, draws=2000, level=0.95, bands="plain")
    criteria = {"aic": "AIC(n)", "hq": "HQ(n)", "bic": "SC(n)", "fpe": "FPE(n)"}
    for column, key in criteria.items():
        close(fit.selection[column], expected["lag_selection"]["criteria"][key])

    peer = expected["unrestricted"]["bootstrap_cumulative_95"]
    lower, upper = nested(peer["lower"]).ravel(), nested(peer["upper"]).ravel()
    for column, end in (("cumulative_lower", lower), ("cumulative_upper", upper)):
        gap = np.abs(fit.responses[column].to_numpy() - end)
        assert (gap <= 0.15 * (upper - lower)).all()


def test_wide_frame_with_integer_periods(reference_data):
    frame, expected = case(reference_data, "var_canada")
    wide = frame.pivot("series", index="date").with_columns(date=pl.int_range(84))
    fit = fit_canada(wide, macro=2, draws=40)
    paths = nested(expected["block_exogenous"]["irf_orth"])
    close(fit.responses["estimate"], paths.ravel())


def run_tests(frame, names, **settings):
    return var.fit(frame, names, time="date", lags=1, draws=40, **settings).tests


def test_unit_roots(reference_data):
    frame, expected = case(reference_data, "unit_root_us")
    peers = zip(expected["kpss"], expected["pp_arch"], expected["pp_urca"], strict=True)
    for kpss, arch, urca in peers:
        trend, lags = kpss["trend"], kpss["lags"]
        tests = run_tests(frame, [kpss["series"]], test_trend=trend, test_lags=lags)
        found = tests.filter(form="level").rows_by_key("test", named=True, unique=True)
        close(found["kpss"]["statistic"], kpss["statistic"], 1e-9)
        ten, five, _, one = expected["kpss_critical"][trend]
        assert [found["kpss"][f"critical_{n}"] for n in (10, 5, 1)] == [ten, five, one]
        close(found["phillips_perron"]["statistic"], arch["z_tau"], 1e-8)
        close(found["phillips_perron"]["p_value"], arch["z_tau_p"], 1e-8)
        close(found["phillips_perron"]["statistic"], urca["z_tau"], 0.02)


def test_shin(reference_data):
    frame, expected = case(reference_data, "shin_us")
    for peer in expected["cases"]:
        tests = run_tests(
            frame,
            [*peer["x"], peer["y"]],
            test_trend=peer["trend"],
            test_lags=peer["bartlett_lags"],
            test_leads=peer["leads_and_lags"],
        )
        close(tests.filter(test="shin")["statistic"].item(), peer["statistic"], 1e-8)


def test_shin_critical_values(reference_data):
    _, expected = case(reference_data, "shin_critical_values")
    walks = np.random.default_rng(0).normal(size=(80, 6)).cumsum(axis=0)
    frame = pl.DataFrame(walks, schema=list("abcdef")).with_row_index("date")
    for trend, by_size in expected["critical_values"].items():
        for size, values in by_size.items():
            tests = run_tests(frame, list("abcdef")[: int(size) + 1], test_trend=trend)
            shin = tests.filter(test="shin")
            assert [shin[f"critical_{n}"].item() for n in (1, 5, 10)] == values
