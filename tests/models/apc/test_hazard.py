import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy.linalg import block_diag
from scipy.special import expit

from support.synthetic.apc_tables import (
    FACTORS,
    assert_close,
    dummies,
    effect,
    planted_events,
    true_bends,
    with_vintage,
)
from vintagelab.models import apc
from vintagelab.models.apc.estimation import binomial
from vintagelab.models.errors import ModelError, NotEnoughData

AGE, PERIOD, DEFAULTS = pl.col("age"), pl.col("period"), pl.col("defaults")
TABLE = with_vintage(planted_events())
PLAIN = {"penalty": 0, "dispersion": 1}
LINKS = {"logit": sm.families.links.Logit(), "cloglog": sm.families.links.CLogLog()}
each_link = pytest.mark.parametrize("link", LINKS)


def glm(terms, link):
    table = TABLE.with_columns(others=pl.col("at_risk") - DEFAULTS).to_pandas()
    family = sm.families.Binomial(LINKS[link])
    return smf.glm(f"defaults + others ~ {terms}", table, family=family).fit(tol=1e-13)


def without_events(condition):
    return TABLE.with_columns(defaults=DEFAULTS * ~condition)


@each_link
def test_unpenalised_effects_match_statsmodels(link):
    theirs = glm("C(age, Sum) + C(period, Sum)", link)
    fit = apc.hazard(TABLE, link=link, spec="AP", **PLAIN)

    is_last = pl.col("level").eq(pl.col("level").max().over("factor")).fill_null(False)
    ours = fit.effects.filter(~is_last)
    assert_close(ours["estimate"], theirs.params, 1e-8)
    assert_close(ours["std_error"], theirs.bse, 1e-8)
    assert_close(ours.select("lower", "upper"), theirs.conf_int(), 1e-8)


@each_link
def test_all_three_factors_match_statsmodels(link):
    # Merging the two oldest vintages gives statsmodels a design of full rank.
    theirs = glm("C(age) + C(period) + C(vintage.clip(-6))", link)
    fit = apc.hazard(TABLE, link=link, spec="APC", **PLAIN)

    assert_close(fit.fitted["fitted"], theirs.fittedvalues, 1e-9)
    parts = fit.fitted.select(pl.sum_horizontal("^.*_part$")).to_series().to_numpy()
    assert_close(LINKS[link].inverse(parts), theirs.fittedvalues, 1e-9)
    for factor in FACTORS:
        held = [0, 0] if factor == "vintage" else [0]
        other = np.r_[held, theirs.params.filter(like=f"C({factor}")]
        assert_close(np.diff(effect(fit, factor), 2), np.diff(other, 2), 1e-7)
    df = theirs.df_model + 1
    assert_close(
        fit.selection.filter("chosen")["df", "bic"].row(0),
        [df, theirs.deviance + df * np.log(len(TABLE))],
        1e-7,
    )
    assert_close(
        fit.info["r2"].item(), 1 - theirs.deviance / theirs.null_deviance, 1e-7
    )


def test_a_smoothed_fit_balances_its_score_against_its_roughness():
    table = TABLE.filter(PERIOD != 5)
    fit = apc.hazard(table, spec="AP", penalty=30, dispersion=1)
    missed = table["defaults"] - table["at_risk"] * fit.fitted["fitted"]
    blocks = []
    for factor in ("age", "period"):
        levels = effect(fit, factor, "level")
        changes = np.diff(np.eye(len(levels)), axis=0)
        blocks.append(changes.T @ np.diag(1 / np.diff(levels)) @ changes)
    pull = 30 * block_diag(*blocks) @ fit.effects["estimate"][1:].to_numpy()
    assert_close(missed.to_numpy() @ dummies(table, ("age", "period")), pull, 1e-6)


@each_link
def test_levels_with_no_events_stay_finite_and_low(link):
    fit = apc.hazard(without_events((AGE < 2) | (PERIOD == 6)), link=link)
    assert fit.info["converged"].item()
    assert np.isfinite(fit.effects.select("estimate", "std_error")).all()
    assert effect(fit, "period").argmin() == 6
    assert fit.fitted["fitted"].is_between(0, 1, closed="none").all()
    assert fit.fitted.filter(AGE < 2)["fitted"].max() < 0.002


@each_link
@pytest.mark.parametrize("seed", range(6))
def test_thin_or_extreme_tables_converge(link, seed):
    table = planted_events(loans=4, level=[-4, 0, 4][seed % 3], seed=seed)
    fit = apc.hazard(table, link=link, spec="APC")
    assert fit.info["converged"].item()
    assert fit.effects["estimate"].abs().max() < 10


def test_one_event_in_a_tiny_cell_moves_little():
    is_newest = pl.col("vintage") == 11
    table = TABLE.with_columns(
        pl.when(is_newest).then(1).otherwise(pl.col(name)).alias(name)
        for name in ("at_risk", "defaults")
    )
    fit = apc.hazard(table, spec="APC")
    assert fit.fitted["observed"][-1] == 1
    assert fit.fitted["fitted"][-1] < 0.2
    assert effect(fit, "vintage", "std_error").argmax() == 18


@pytest.mark.parametrize("spec", ["A", "PC", "APC"])
def test_bic_finds_the_planted_spec(spec):
    fit = apc.hazard(planted_events(14, 20, spec), spec="best")
    assert fit.info["spec"].item() == spec


@pytest.mark.parametrize(("loans", "loan_size"), [(100, 1), (2000, 1), (2000, 5000)])
def test_intervals_cover_the_planted_effects(loans, loan_size):
    covered = []
    for seed in range(10):
        table = with_vintage(planted_events(loans=loans, seed=seed))
        table = table.with_columns(pl.col("at_risk", "defaults") * loan_size)
        fit = apc.hazard(table, spec="APC")
        for factor in FACTORS:
            missed = effect(fit, factor, "detrended") - true_bends(table, factor)
            covered.extend(abs(missed) < 2 * effect(fit, factor, "detrended_std_error"))
    assert 0.9 < np.mean(covered) < 0.99


def test_dispersion_finds_the_size_of_a_loan():
    table = planted_events(20, 30).with_columns(pl.col("at_risk", "defaults") * 250)
    info = apc.hazard(table).info.row(0, named=True)
    assert info["sigma2"] == pytest.approx(250, rel=0.2)  # 3 standard errors
    assert "times as much" in info["warnings"]


def test_smoothing_beats_the_plain_fit_on_smooth_effects():
    table = with_vintage(planted_events(12, 30, loans=400))
    truth = expit(-3 + table["age"] / 12 + np.sin(table["period"] / 5) / 2).to_numpy()
    defaults = np.random.default_rng(0).binomial(table["at_risk"], truth)
    smooth, plain = (
        apc.hazard(table.with_columns(defaults=defaults), spec="APC", penalty=penalty)
        for penalty in (None, 0)
    )
    errors = [np.std(f.fitted["fitted"].to_numpy() - truth) for f in (smooth, plain)]
    assert errors[0] < 0.8 * errors[1]


def test_a_stray_old_loan_is_settled_by_its_neighbours():
    stray = pl.DataFrame({"age": [40], "period": [5], "at_risk": [1], "defaults": [0]})
    table = pl.concat([TABLE[stray.columns], stray])
    assert apc.hazard(table).info.select("cells_used", "converged").row(0) == (97, True)
    with pytest.raises(NotEnoughData, match="disconnected"):
        apc.hazard(table, penalty=0)


def test_a_fit_that_stops_short_is_reported(monkeypatch):
    monkeypatch.setattr(binomial, "MAX_ITERATIONS", 1)
    info = apc.hazard(TABLE).info.row(0, named=True)
    assert not info["converged"]
    assert "did not converge" in info["warnings"]


def test_few_events_get_a_warning():
    table = planted_events(loans=6)
    assert "too few" in apc.hazard(table).info["warnings"].item()
    assert apc.hazard(TABLE).info["warnings"].item() is None


# Every level has events, but raising the oldest vintage and lowering the oldest age by
# as much changes only the cells of that age in which nothing happened.
SEPARATED = without_events((AGE == 7) & (PERIOD > 0))


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        (without_events(AGE >= 0), {}, "no events: 'defaults' is 0 in all 96 cells"),
        (without_events(AGE == 3), PLAIN, "age 3 has no events.*Leave penalty out"),
        (TABLE.with_columns(defaults="at_risk"), {}, "constant: 1"),
        (SEPARATED, PLAIN, "With penalty=0 they are infinite"),
    ],
)
def test_too_few_events_are_named(table, arguments, message):
    with pytest.raises(NotEnoughData, match=message):
        apc.hazard(table, **arguments)


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        (
            TABLE.with_columns(at_risk=0),
            {},
            "'defaults' is negative or above 'at_risk'",
        ),
        (TABLE.with_columns(defaults=-1), {}, "'defaults' is negative or above"),
        (TABLE, {"link": "probit"}, "no link 'probit'.*logit, cloglog"),
        (TABLE, {"penalty": -1}, "penalty must be a number from 0 up"),
        (TABLE, {"dispersion": 0}, "dispersion must be a number above 0"),
    ],
)
def test_bad_input_is_named(table, arguments, message):
    with pytest.raises(ModelError, match=message):
        apc.hazard(table, **arguments)
