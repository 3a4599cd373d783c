"""The model against simpler predictors, and the history of debt that it may be fed."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy import stats

from support.synthetic.surveys import planted_delinquency, quarters, survey
from vintagelab.models import household
from vintagelab.models.errors import ModelError
from vintagelab.models.household.baselines import contest

FRAMES = survey(200, periods=12)
MONTHS = pl.date_range(date(2000, 1, 1), date(2002, 12, 1), "1mo", eager=True)
ECONOMY = pl.concat(
    [
        pl.DataFrame(
            {"period": MONTHS, "series": "debt", "value": np.arange(59.0, 95)}
        ),
        pl.DataFrame(
            {"period": quarters(12), "series": "pay", "value": np.arange(50.0, 62)}
        ),
    ]
)
DEBT = {"economy": ECONOMY, "debt_series": "debt", "income_series": "pay"}


def rows_of(observed, simulated, at=None):
    at = np.arange(len(observed)) if at is None else at
    found = contest(at, observed, {"model": simulated}, 4)
    return {row["predictor"]: row for row in found}


def test_each_prediction_uses_only_results_that_ended_a_horizon_before():
    rng = np.random.default_rng(0)
    at = np.delete(np.arange(43), [25, 26, 27])
    simulated = rng.normal(size=40)
    observed = 2 * simulated - 0.1 * at + rng.normal(size=40)
    misses = {"model": [], "straight line": [], "last known value": []}
    for t in range(20, 40):
        known = at <= at[t] - 4
        for name, x in (("model", simulated), ("straight line", at)):
            line = np.polyfit(x[known], observed[known], 1)
            misses[name].append(np.polyval(line, x[t]) - observed[t])
        misses["last known value"].append(observed[known][-1] - observed[t])
    found = rows_of(observed, simulated, at)
    for name, each in misses.items():
        assert found[name]["rmse"] == pytest.approx(np.mean(np.square(each)) ** 0.5)
    blocks = {k: np.square(v).reshape(5, 4).mean(axis=1) for k, v in misses.items()}
    line, test = found["straight line"], stats.ttest_rel(*list(blocks.values())[:2])
    assert line["p_value"] == pytest.approx(test.pvalue)
    assert line["correlation"] == pytest.approx(-stats.pearsonr(at, observed)[0])


def test_a_model_that_moves_the_wrong_way_predicts_only_the_mean():
    observed = np.random.default_rng(0).normal(size=40)
    misses = [observed[t] - observed[: t - 3].mean() for t in range(20, 40)]
    found = rows_of(observed, -observed)["model"]
    assert found["correlation"] == pytest.approx(-1)
    assert found["rmse"] == pytest.approx(np.mean(np.square(misses)) ** 0.5)


def test_a_flat_series_has_no_winner():
    found = rows_of(np.full(40, 0.03), np.linspace(0, 1, 40))
    assert {row.get("verdict") for row in found.values()} == {None, "cannot tell"}


def test_the_model_wins_where_it_was_planted_and_is_doubted_elsewhere():
    run = household.simulate(**planted_delinquency(0), draws=1000, observed_as="mean")
    best = run.baselines.filter(portfolio="system").sort("rmse")
    assert best["predictor"][0] == "model"
    for name in ("north", "south"):
        assert f"the simulated NPL of {name} does not" in run.info["warnings"].item()
    assert_frame_equal(
        run.baselines.filter(predictor="model").select("portfolio", "correlation"),
        run.validation.select("portfolio", "correlation"),
        check_row_order=False,
    )
    gaps = pl.DataFrame(run.plot("gaps").spec["data"]["values"])
    assert set(gaps["line"]) == {"system", "north", "south"}
    south = run.series.filter(portfolio="south")
    expected = south["npl"] - south["observed_npl"]
    np.testing.assert_allclose(gaps.filter(line="south")["rate"], expected, rtol=1e-3)


def test_the_simpler_models_are_those_of_simpler_inputs():
    rates = np.random.default_rng(0).uniform(0, 0.02, 12)
    # Otherwise the unemployment rate also sets opening incomes and lenders' scores.
    fixed = {"draws": 500, "horizon": 4, "discount_opening_income": False}
    fixed["coefficients"] = {name: {"intercept": -1} for name in ("bank", "retail")}
    fixed["coefficients"]["consumption"] = {"intercept": 8, "residual_sd": 0.3}
    fixed["observed"] = pl.DataFrame({"period": quarters(12), "npl": rates})

    def correlations(**change):
        rows = household.simulate(**FRAMES | fixed | change).baselines
        return dict(rows.select("predictor", "correlation").rows())

    found = correlations(**DEBT)
    safe = FRAMES["labour"].with_columns(job_loss=0.0, unemployment_rate=0.0)
    in_work, no_debt = correlations(labour=safe, **DEBT), correlations()
    assert found["model without job losses"] == pytest.approx(in_work["model"])
    assert found["model without past debt"] == pytest.approx(no_debt["model"])
    assert "model without past debt" not in no_debt
    # A horizon opens on its first quarter's debt, and sums four observed quarters.
    ratio = (60 + 3 * np.arange(9)) / (50 + np.arange(9))
    alone = stats.pearsonr(ratio, np.convolve(rates, np.ones(4), "valid"))[0]
    assert found["past debt alone"] == pytest.approx(alone)
    assert len(set(found.values())) == 6


def test_past_debt_scales_loans_by_its_ratio_to_income_over_the_surveys():
    # The months of quarter n average 60 + 3n. The survey is of quarter 4.
    n = np.arange(12)
    ratio = (60 + 3 * n) / (50 + n) / (72 / 54)
    funding = FRAMES["funding"].with_columns(
        debt_multiplier=ratio, instalment_multiplier=ratio
    )
    shared = {"draws": 500, "survey_period": date(2001, 2, 1)}
    fed = household.simulate(**FRAMES | shared | DEBT)
    by_hand = household.simulate(**FRAMES | shared | {"funding": funding})
    assert_frame_equal(fed.series, by_hand.series)


def test_what_past_debt_assumes_is_said():
    run = household.simulate(**FRAMES, draws=50, economy=ECONOMY, debt_series="debt")
    assert "debt is taken to be a ratio" in run.info["fallbacks"].item()
    assert "taken to be those of 2002Q4" in run.info["fallbacks"].item()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"economy": None}, 'set economy = "marts.macro"'),
        ({"debt_series": "debts"}, "Did you mean 'debt'"),
        ({"debt_series": None}, "income_series divides debt_series"),
        ({"economy": ECONOMY[:-1]}, "pay has no value above 0 for 2002Q4"),
        ({"economy": ECONOMY.with_columns(value=-1)}, "debt has no value .* 2000Q1"),
        ({"funding": FRAMES["funding"].with_columns(debt_multiplier=2)}, "twice"),
    ],
)
def test_a_bad_history_of_debt_is_named(change, message):
    with pytest.raises(ModelError, match=message):
        household.simulate(**FRAMES | DEBT | change, draws=50)


def test_no_stress_does_more_than_an_end_to_new_loans():
    harsh = {"stress_term": 0.1, "stress_rate": 0.5, "stress_ceiling": 0}
    stresses = ["term", "rate", "ceiling"]
    run = household.simulate(**FRAMES, draws=2000, stresses=stresses, **harsh)
    npl = run.risk.pivot("scenario", index="portfolio", values="mean_npl")
    assert (
        npl["ceiling"] >= npl.select("baseline", "term", "rate").max_horizontal()
    ).all()
    system = npl.row(0, named=True)
    assert system["ceiling"] > system["rate"] > system["baseline"]
