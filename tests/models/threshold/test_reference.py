"""Hansen's investment and growth data, and US Farm Credit lenders."""

import json

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from vintagelab.models import threshold

INVESTMENT = {
    "y": "inv",
    "regime": ["c1"],
    "controls": ["q1", "q2", "q3", "d1", "qd1"],
    "by": "d1",
    "unit": "firm",
    "time": "year",
}
GROWTH = {
    "y": "growth",
    "regime": ["log_gdp60", "log_inv", "log_popgrowth", "log_school"],
}
ERRORS = {
    "coef": "estimate",
    "se_ols": "std_error",
    "se_ols_own_sigma": "std_error",
    "se_white_hc0": "robust_std_error",
    "se_hc0": "robust_std_error",
    "se_cluster_cr0": "unit_std_error",
    "se_cluster_bank_cr0": "unit_std_error",
    "se_cluster_quarter_cr0": "period_std_error",
}


def case(reference_data, name):
    folder = reference_data / "cases" / name
    frame = pl.read_csv(folder / "data.csv", infer_schema_length=None)
    return frame, json.loads((folder / "expected.json").read_text())


@pytest.fixture(scope="module")
def investment(reference_data):
    return case(reference_data, "hansen1999_investment")


@pytest.fixture(scope="module")
def growth(reference_data):
    return case(reference_data, "hansen2000_growth")


@pytest.fixture(scope="module", params=["balanced", "unbalanced"])
def farms(reference_data, request):
    frame, expected = case(reference_data, f"farm_credit_{request.param}")

    def fit(by, **arguments):
        names = [by] if isinstance(by, str) else by
        return threshold.panel(
            frame,
            *("dr", ["gap_trend_l1"], expected["model"]["fixed_slopes"]),
            *(by, "bank", "quarter"),
            grid={name: expected["grids"][name] for name in names},
            trim=0.05,
            **arguments,
        )

    return fit, expected


def assert_coefficients(coefficients, expected):
    for key in ERRORS.keys() & expected.keys():
        assert_allclose(coefficients[ERRORS[key]], expected[key], 1e-6, err_msg=key)


def assert_fit(fit, expected):
    assert_coefficients(fit.coefficients, expected)
    assert fit.regime_rules["observations"].to_list() == expected["regime_counts"]
    assert_allclose(fit.info["rss"], expected["ssr"], 1e-9)


def assert_p_value(test, expected, expected_draws):
    spread = np.sqrt(
        expected * (1 - expected) * (1 / test["draws"] + 1 / expected_draws)
    )
    assert abs(test["p_value"] - expected) <= max(4 * spread, 0.005)


def row(fit, test, **keys):
    return fit.tests.filter(test=test, **keys).row(0, named=True)


@pytest.mark.parametrize(
    ("convention", "key", "count", "searches"),
    [
        ("hansen1999", "hansen_convention", 1, ["first"]),
        ("hansen1999", "hansen_convention", 2, ["first_refined", "second"]),
        ("hansen1999", "hansen_convention", 3, ["first_refined", "third", "second"]),
        ("within", "within_le", 1, ["first"]),
        ("within", "within_le", 2, ["first_refined", "second"]),
    ],
)
def test_investment_fits(investment, convention, key, count, searches):
    frame, expected = investment
    expected = expected["computed"][key]
    fit = threshold.panel(
        frame, **INVESTMENT, thresholds=count, convention=convention, draws=0
    )
    assert_fit(fit, expected["fits"][["one", "two", "three"][count - 1]])
    found = [expected["search"][name] for name in searches]
    assert fit.thresholds["estimate", "lower", "upper", "is_connected"].rows() == [
        (each["threshold"], *each["ci95"], each["ci_is_connected"]) for each in found
    ]
    statistics = [expected["search"][n]["F"] for n in ("first", "second", "third")]
    assert_allclose(
        fit.tests.filter(test="sup_f")["statistic"], statistics[:count], 1e-6
    )


@pytest.mark.parametrize(
    ("convention", "key", "count"),
    [("hansen1999", "hansen_convention", 3), ("within", "within_le", 2)],
)
def test_investment_bootstrap_and_profile(
    investment, reference_data, convention, key, count
):
    frame, expected = investment
    fit = threshold.panel(
        frame, **INVESTMENT, thresholds=count, convention=convention, draws=3000
    )
    for null, name in enumerate(["first", "second", "third"][:count]):
        test = row(fit, "sup_f", null_thresholds=null)
        peer = expected["computed"][key]["search"][name]["bootstrap"]
        assert test["bootstrap"] == "units"
        assert_p_value(test, peer["p"], peer["B"])
        # The reference never refines a draw's thresholds, and the default does.
        if null == 0 or convention == "hansen1999":
            critical = [test["critical_10"], test["critical_5"]]
            assert_allclose(critical, peer["crit_90_95_99"][:2], 0.15)

    one = threshold.panel(frame, **INVESTMENT, convention=convention, draws=0)
    curve = reference_data / f"cases/hansen1999_investment/ssr_profile_{key}.csv"
    assert_allclose(one.profile["candidate", "rss"], pl.read_csv(curve), 1e-9)


def test_investment_has_two_thresholds_by_hansens_tests(investment):
    fit = threshold.panel(
        investment[0], **INVESTMENT, thresholds="auto", convention="hansen1999"
    )
    assert fit.thresholds["estimate"].to_list() == [0.0157, 0.53616]
    assert fit.tests.filter(test="sup_f")["rejected"].to_list() == [True, True, False]


def test_investment_on_every_value(investment):
    frame, expected = investment
    expected = expected["computed"]["within_le_all_distinct_values"]
    fit = threshold.panel(frame, **INVESTMENT, grid="all", draws=0)
    found = fit.thresholds["estimate", "lower", "upper"].row(0)
    assert found == (expected["threshold"], *expected["ci95"])


@pytest.mark.parametrize("robust", [True, False])
@pytest.mark.parametrize("by", ["gdp60", "literacy"])
def test_growth_estimates(growth, by, robust):
    frame, expected = growth[0], growth[1]["computed"]
    if by == "literacy":
        frame, expected = frame.filter(pl.col("gdp60") > 863), expected["above_863"]
    expected = expected[f"estimate_{by}"]
    fit = threshold.series(frame, **GROWTH, by=by, robust=robust, draws=0)
    interval = expected["intervals"]["het_kernel" if robust else "homoskedastic"]
    found = fit.thresholds["estimate", "lower", "upper"].row(0)
    assert found == (expected["threshold"], *interval["0.95"])
    assert len(fit.profile) == expected["n_candidates"]
    ratio = (fit.profile["rss"] - expected["ssr"]) / interval["scale"]
    assert_allclose(fit.profile["likelihood_ratio"], ratio, 1e-6, 1e-8)
    for regime, name in enumerate(["low", "high"], 1):
        assert_coefficients(fit.coefficients.filter(regime=regime), expected[name])


@pytest.mark.parametrize("by", ["gdp60", "literacy"])
def test_growth_tests(growth, by):
    frame, expected = growth
    expected = expected["computed"][f"tests_{by}"]
    fit = threshold.series(frame, **GROWTH, by=by, draws=2000)
    names = {"sup_f": "sup_F", "sup_lm": "sup_LM_robust", "sup_wald": "sup_Wald_robust"}
    for name, key in names.items():
        test = row(fit, name)
        assert_allclose(test["statistic"], expected[key]["stat"], 1e-6)
        assert_allclose(test["critical_5"], expected[key]["crit95"], 0.15)
        assert_p_value(test, expected[key]["p"], expected["B"])


@pytest.mark.parametrize("by", ["dr_l1", "gap_trend_l1"])
def test_farm_credit_with_one_threshold(farms, by):
    fit_by, expected = farms
    expected = expected[f"single_{by}"]
    fit = fit_by(by, draws=0)
    assert_fit(fit, expected)
    found = fit.thresholds["estimate", "lower", "upper"].row(0)
    assert found == (expected["threshold"], *expected["ci95"])
    assert_allclose(row(fit, "sup_f")["statistic"], expected["F"], 1e-6)

    schemes = {
        "resample_banks": "units",
        "wild_by_bank": "wild_units",
        "wild_by_quarter": "wild_periods",
    }
    for key in schemes.keys() & expected["bootstrap"].keys():
        test = row(fit_by(by, bootstrap=schemes[key], block=1, draws=1000), "sup_f")
        peer = expected["bootstrap"][key]
        assert_p_value(test, peer["p"], expected["bootstrap"]["B"])
        assert_allclose(test["critical_5"], peer["crit95"], 0.15, err_msg=key)


def test_farm_credit_with_four_regimes(farms):
    fit_by, expected = farms
    expected = expected["four_regime"]
    fit = fit_by(["dr_l1", "gap_trend_l1"], draws=0)
    assert_fit(fit, expected)
    assert fit.thresholds["estimate"].to_list() == expected["thresholds"]
    for name in ("dr_l1", "gap_trend_l1"):
        statistic = row(fit, "four_regimes", variable=name)["statistic"]
        assert_allclose(statistic, expected[f"F_vs_single_{name}"], 1e-6)
    # Risky lenders in a slump.
    assert fit.info["cyclical_regime"].item() == 3
