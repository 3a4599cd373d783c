"""The fitted equations against statsmodels' formulas, and what stands in for them."""

import numpy as np
import polars as pl
import pytest
import statsmodels.formula.api as smf
from polars.testing import assert_frame_equal
from scipy.stats import norm

from support.synthetic.surveys import quarters, survey, world_of
from vintagelab.models import household
from vintagelab.models.household.inputs.cells import Cells

FRAMES = survey()
DUMMIES = {
    **{f"education_{level}": f"I(1 * (education == {level}))" for level in (2, 3, 4)},
    "age_35_54": "I((age >= 35) * (age < 55) * 1)",
    "age_55_up": "I(1 * (age >= 55))",
}


@pytest.fixture(scope="module")
def result():
    return household.simulate(**FRAMES, draws=2000, income_floor=0.001)


def assert_same(result, equation, terms, fit):
    found = result.coefficients.filter(equation=equation).drop_nulls("std_error")
    assert set(found["term"]) == {"intercept", *terms}
    for row in found.to_dicts():
        name = terms.get(row["term"], "Intercept")
        expected = fit.params[name], fit.bse[name], fit.nobs
        found = row["estimate"], row["std_error"], row["observations"]
        assert found == pytest.approx(expected, rel=1e-6)


def test_the_consumption_function_is_weighted_least_squares(result):
    terms = {"log_permanent_income": "np.log(income)", **DUMMIES}
    terms["log_size"] = "np.log(household_size)"
    rows = FRAMES["spending"].to_pandas()
    formula = f"np.log(consumption) ~ {' + '.join(terms.values())}"
    fit = smf.wls(formula, rows, weights=rows.weight).fit(cov_type="HC1")
    assert_same(result, "consumption", terms, fit)
    found = dict(result.coefficients.filter(equation="consumption")[:, 1:3].rows())
    assert found["log_permanent_income"] == pytest.approx(0.7, abs=0.05)  # As planted.
    graduates = rows.education == 4
    variance = np.average(fit.resid[graduates] ** 2, weights=rows.weight[graduates])
    assert found["residual_sd_4"] == pytest.approx(variance**0.5)


@pytest.mark.parametrize("lender", ["bank", "retail"])
def test_a_score_is_a_probit_on_the_lenders_own_debtors(lender):
    loans = FRAMES["loans"].drop_nulls("instalment")
    frames = FRAMES | {"loans": loans}
    rows = FRAMES["households"].to_pandas().set_index("household_id")
    today = FRAMES["labour"].filter(period=quarters(20)[-1]).drop("replacement_ratio")
    jobs = FRAMES["workers"].join(today, on="worker_type").to_pandas()
    ratio, u = jobs.replacement_ratio.fillna(0.3), jobs.unemployment_rate
    lasting = jobs.earnings * (1 - u) + jobs.earnings * ratio * u
    debts = loans.to_pandas()

    def total(values, owners):
        return values.groupby(owners.household_id).sum().reindex(rows.index).fillna(0)

    rows["Y"] = rows.other_income + total(
        jobs.earnings * ratio**jobs.is_unemployed, jobs
    )
    rows["P"] = rows.other_income + total(lasting, jobs)
    rows["ubar"] = (total(lasting * u, jobs) / total(lasting, jobs)).fillna(0)
    rows["D"] = total(debts.balance * (debts.lender_class == lender), debts)
    rows["DS"] = rows.mortgage_payment + total(debts.instalment, debts)
    rows = rows.astype(float)
    terms = DUMMIES | {
        "log_income": "np.log(Y)",
        "debt_ratio": "np.minimum(D / (12 * P), 2)",
        "service_ratio": "np.minimum(DS / Y, 1)",
        "unemployment_risk": "ubar",
        "household_size": "household_size",
        "is_female": "is_female",
    }
    formula = f"missed_payment ~ {' + '.join(terms.values())}"
    fit = smf.probit(formula, rows[rows.D > 0]).fit(disp=False)
    result = household.simulate(**frames, draws=100, income_floor=0.001)
    assert_same(result, lender, terms, fit)

    world = world_of(frames, income_floor=0.001)
    order = world.survey.households["household_id"].cast(int).to_list()
    risk = world.households["opening_risk"][:, int(lender == "retail")]
    np.testing.assert_allclose(risk, fit.predict(rows.loc[order]), rtol=1e-6)


def test_complete_inputs_need_no_fallback(result):
    assert result.info["fallbacks"].item() is None
    assert set(result.coefficients["origin"]) == {"fitted"}
    assert "Household default simulation" in result.summary()


def test_every_fallback_is_named():
    bare = {
        "households": FRAMES["households"].drop("missed_payment"),
        "labour": FRAMES["labour"].select("worker_type", "period", "^job_.*$"),
        "spending": FRAMES["spending"].clear(),
    }
    found = household.simulate(**FRAMES | bare, draws=100, permanent_sd=0.05)
    text = found.info["fallbacks"].item()
    for words in (
        *("no unemployment_rate", "no income_growth", "no transitory_sd, it is 0.124"),
        *("no replacement_ratio", "consumption function is one fitted to US"),
        *("bank lenders' score is one fitted to US", "retail lenders' score"),
    ):
        assert words in text
    assert "permanent_sd" not in text
    assert set(found.coefficients["origin"]) == {"fallback"}
    without = household.simulate(**FRAMES | {"labour": None}, draws=100)
    assert "There is no labour table" in without.info["fallbacks"].item()


def test_a_score_that_cannot_converge_is_replaced():
    rows = FRAMES["households"].with_columns(missed_payment=pl.col("age") >= 55)
    found = household.simulate(**FRAMES | {"households": rows}, draws=100)
    assert "does not converge" in found.info["fallbacks"].item()


def test_fitted_coefficients_can_be_given_back(result):
    parts = result.coefficients.partition_by("equation", as_dict=True)
    given = {name: dict(rows[:, 1:3].rows()) for (name,), rows in parts.items()}
    again = household.simulate(
        **FRAMES | {"spending": None},
        draws=2000,
        income_floor=0.001,
        coefficients=given,
    )
    assert set(again.coefficients["origin"]) == {"given"}
    assert_frame_equal(again.series, result.series)


def test_the_share_that_starts_in_deficit():
    # All have 1,000 and owe 200 of it. Log spending is normal round log 700, s.d. 0.5.
    rows = FRAMES["households"].with_columns(
        other_income=1000, mortgage_payment=150, balance=500, instalment=50
    )
    function = {"consumption": {"intercept": np.log(700), "residual_sd": 0.5}}
    over = norm.sf(np.log(800 / 700) / 0.5)
    for is_capped, shares in ((True, (0, over)), (False, (over, 0))):
        info = household.simulate(
            *(rows, None, FRAMES["funding"], 100),
            coefficients=function,
            cap_opening_spending=is_capped,
        ).info
        assert info["deficit_share", "capped_share"].row(0) == pytest.approx(shares)
        assert ("spend more than" in (info["warnings"].item() or "")) != is_capped


def test_the_unemployed_are_given_what_they_would_earn():
    workers = pl.DataFrame(
        {
            "household_id": range(5),
            "worker_type": "office",
            "earnings": [1000, 2000, 6000, None, None],
            "is_unemployed": [0, 0, 0, 1, 1],
            "jobless_income": [None, None, None, 900, None],
        }
    )
    world = world_of(FRAMES | {"workers": workers}, discount_opening_income=False)
    expected = [1000, 2000, 6000, 900 / 0.3, 2000]
    assert world.workers["permanent_income"] == pytest.approx(expected)


def test_a_loan_with_no_instalment_is_an_annuity():
    loans = pl.DataFrame(
        {
            "household_id": [0, 1, 2],
            "lender_class": ["bank", "retail", "bank"],
            "balance": 1000,
            "instalment": [0, None, None],
            "interest_rate": [1.05**4 - 1, 0, 0],
            "remaining_months": [None, None, 14],
        }
    )
    world = world_of(FRAMES | {"loans": loans})
    expected = [154.72, 1000 / 4, 1000 / 5]
    assert world.loans["instalment"] == pytest.approx(expected, abs=0.005)
    assert "instalment of 0 (1)" in world.survey.fallbacks[0]


def test_a_thin_cell_drops_traits_until_it_is_large_enough():
    rows = pl.DataFrame(
        {
            **dict.fromkeys(["age_band", "household_size", "is_female", "region"], 1),
            "income_quintile": [1, 1, 1, 1, 2],
            "education": [1, 1, 1, 2, 1],
            "industry": ["a", "a", "b", "a", "a"],
        }
    ).with_row_index("record")
    cells = Cells.of(rows, 2)
    peers = [cells.members[cell].tolist() for cell in cells.of_record]
    assert peers == [[0, 1], [0, 1], [0, 1, 2], [0, 1, 2, 3], [4]]
    debts, weights = np.array([10.0, 20, 30, 40, 0]), np.array([4.0, 1, 1, 4, 0])
    assert cells.quantile(debts, weights, 0.75).tolist() == [10, 10, 20, 40, 0]


@pytest.mark.parametrize(("joined", "divisor"), [("sum", 1), ("mean", 8)])
def test_validation_is_a_regression_on_whole_horizons(joined, divisor):
    values = np.random.default_rng(1).uniform(0, 0.02, 20)
    observed = pl.DataFrame({"period": quarters(20), "npl": values})[1:]
    found = household.simulate(
        **FRAMES, draws=2000, observed=observed, observed_as=joined
    )
    rows = found.series.filter(level="system")[1:].to_pandas()
    rows["sums"] = np.convolve(values[1:], np.ones(8), "valid") / divisor
    np.testing.assert_allclose(rows.observed_npl, rows.sums)
    model = smf.ols("npl ~ sums", rows)
    fit = model.fit(cov_type="HC1")
    hac = model.fit(cov_type="HAC", cov_kwds={"maxlags": 7})
    columns = ["periods", "alpha", "theta", "std_error", "hac_std_error", "observed_sd"]
    expected = 12, *fit.params, fit.bse["sums"], hac.bse["sums"], rows.sums.std()
    assert found.validation[columns].rows() == [pytest.approx(expected)]
