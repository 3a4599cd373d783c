import numpy as np
import polars as pl
import pytest
from scipy.linalg import null_space
from sklearn.linear_model import ElasticNet, ElasticNetCV, Ridge
from sklearn.model_selection import PredefinedSplit

from support.synthetic.apc_tables import (
    FACTORS,
    assert_close,
    dummies,
    effect,
    planted,
    true_bends,
    with_vintage,
)
from vintagelab.models import apc
from vintagelab.models.apc.estimation import net_solver
from vintagelab.models.apc.estimation.design import Design
from vintagelab.models.apc.estimation.net_search import Choice, Net
from vintagelab.models.apc.inputs.cells import read_cells
from vintagelab.models.errors import ModelError, NotEnoughData

TABLE = with_vintage(planted(10, 14, noise=0.5, triangle=True))
X, Y = dummies(TABLE), TABLE["value"].to_numpy()
FOLD = np.random.default_rng(0).permutation(len(Y)) % 5
EXACT = {"tol": 1e-13, "max_iter": 10**6}
each_weight = pytest.mark.parametrize("weight", [None, "weight"])


def net_of(table, weight=None):
    design = Design(read_cells(table, "age", "period", "value", weight, None))
    return Net(design, np.random.default_rng(0).permutation(len(table)) % 5)


@pytest.fixture(scope="module")
def searched():
    return apc.elastic_net(TABLE, folds=5)


@each_weight
@pytest.mark.parametrize("l1_ratio", [0, 0.3, 0.9])
def test_matches_scikit_learn(l1_ratio, weight):
    weights = TABLE[weight].to_numpy() if weight else np.ones(len(Y))
    peer = (
        ElasticNet(0.01, l1_ratio=l1_ratio, **EXACT)
        if l1_ratio
        else Ridge(0.01 * weights.sum())
    ).fit(X, Y, sample_weight=weights)

    fit = apc.elastic_net(
        TABLE, weight=weight, spec="APC", l1_ratio=l1_ratio, penalty=0.01
    )

    assert_close(fit.fitted["fitted"], peer.predict(X), 1e-8)
    for factor, block in zip(FACTORS, np.split(peer.coef_, [10, 24]), strict=True):
        assert_close(effect(fit, factor), block - block.mean(), 1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_no_lasso_is_better_than_ours(seed):
    rng = np.random.default_rng(seed)
    table = with_vintage(planted(7, 9, noise=0.3, triangle=seed % 2, seed=seed))
    x, y, w = dummies(table), table["value"].to_numpy(), table["weight"].to_numpy()
    penalty = 10 ** rng.uniform(-4, 0)
    peer = ElasticNet(penalty, l1_ratio=1, **EXACT).fit(x, y, sample_weight=w)

    def objective(intercept, b):
        return w @ (y - intercept - x @ b) ** 2 / w.sum() / 2 + penalty * abs(b).sum()

    ours = net_of(table, "weight").fit("APC", Choice(1, penalty)).coefficients
    assert (
        objective(ours[0], ours[1:]) <= objective(peer.intercept_, peer.coef_) + 1e-12
    )


@each_weight
def test_held_out_errors_match_scikit_learn(weight):
    penalties, ratios = np.geomspace(0.3, 0.001, 20), np.array([0.2, 0.7])
    weights = TABLE[weight].to_numpy() if weight else np.ones(len(Y))
    peer = ElasticNetCV(
        l1_ratio=ratios, alphas=penalties, cv=PredefinedSplit(FOLD), **EXACT
    ).fit(X, Y, sample_weight=weights)
    theirs = peer.mse_path_ @ np.bincount(FOLD, weights) / weights.sum()

    ours, has_settled = net_of(TABLE, weight).held_out_errors(
        "APC", ratios, np.column_stack([penalties, penalties])
    )

    assert has_settled
    np.testing.assert_allclose(ours.T, theirs, rtol=5e-3)


def test_ridge_is_cross_validated_exactly():
    fit = apc.elastic_net(TABLE, l1_ratio=0, folds=5)
    penalty, error = fit.selection.filter(spec="APC")["penalty", "cv_error"].row(0)

    def held_out(penalty):
        missed = []
        for rows in (k != FOLD for k in range(5)):
            peer = Ridge(penalty * rows.sum()).fit(X[rows], Y[rows])
            missed.extend(peer.predict(X[~rows]) - Y[~rows])
        return np.mean(np.square(missed))

    assert_close(error, held_out(penalty))
    assert error < min(held_out(penalty * 1.3), held_out(penalty / 1.3))


def test_the_search_takes_the_best_mix(searched):
    errors = {
        r / 10: net_of(TABLE).choose("APC", r / 10, None).cv_error for r in range(11)
    }
    best = searched.selection.filter(spec="APC").row(0, named=True)
    # Neighbouring mixes can tie to within the search's accuracy.
    least = pytest.approx(min(errors.values()), rel=2e-4)
    assert best["cv_error"] == least
    assert errors[best["l1_ratio"]] == least
    assert least not in (errors[0], errors[1])


def test_a_given_penalty_is_kept_while_the_mix_is_searched():
    selection = apc.elastic_net(TABLE, penalty=0.003, folds=3).selection
    assert_close(selection["penalty"], 0.003)
    assert selection["cv_error"].is_finite().all()


@pytest.mark.parametrize("l1_ratio", [0, 0.5, 1])
def test_df_is_how_much_the_fit_follows_the_data(l1_ratio):
    table = with_vintage(planted(4, 5, noise=0.5))
    x, y = np.c_[np.ones(20), dummies(table)], table["value"].to_numpy()

    def fit(value):
        return net_of(table.with_columns(value=value)).fit(
            "APC", Choice(l1_ratio, 0.03)
        )

    moves = np.array([fit(y + nudge).coefficients for nudge in 1e-6 * np.eye(20)])
    assert_close(fit(y).df, np.sum(x * (moves - fit(y).coefficients)) / 1e-6, 1e-4)


def test_bic_uses_the_effective_df(searched):
    best = searched.selection.filter("chosen").row(0, named=True)
    rss = ((searched.fitted["observed"] - searched.fitted["fitted"]) ** 2).sum()
    n = len(Y)
    assert_close(best["bic"], n * np.log(rss / n) + best["df"] * np.log(n))
    assert best["bic"] == searched.selection["bic"].min()
    assert searched.info["converged"].item()


@pytest.mark.parametrize("spec", ["P", "AC", "APC"])
def test_bic_finds_the_planted_spec(spec):
    fit = apc.elastic_net(planted(14, 20, spec), l1_ratio=0)
    assert fit.info["spec"].item() == spec


def test_a_faint_penalty_agrees_with_the_intrinsic_estimator():
    fit = apc.elastic_net(TABLE, spec="APC", l1_ratio=0.5, penalty=1e-9)
    plain = apc.intrinsic(TABLE, spec="APC", window="all")
    assert_close(fit.fitted["fitted"], plain.fitted["fitted"], 1e-6)
    for factor in FACTORS:
        for column in ("detrended", "detrended_std_error"):
            assert_close(
                effect(fit, factor, column), effect(plain, factor, column), 1e-6
            )


def test_ridge_puts_the_line_where_every_effect_together_is_smallest():
    fit = apc.elastic_net(TABLE, spec="APC", l1_ratio=0, penalty=0.01)
    assert_close(fit.effects["estimate"][1:].to_numpy() @ null_space(X - X.mean(0)), 0)


def test_reports_its_correlation_with_the_intrinsic_effects(searched):
    plain = apc.intrinsic(TABLE, spec=searched.info["spec"].item(), window="all")
    for factor in FACTORS:
        expected = np.corrcoef(effect(searched, factor), effect(plain, factor))[0, 1]
        assert_close(searched.info[f"{factor}_correlation"].item(), expected)
    assert "Period vs intrinsic" in searched.summary()


@pytest.mark.parametrize("penalty", [0.002, 0.05])
def test_intervals_cover_the_truth_however_hard_it_shrinks(penalty):
    covered = []
    for seed in range(10):
        table = with_vintage(planted(noise=0.5, seed=seed))
        fit = apc.elastic_net(table, spec="APC", l1_ratio=0.5, penalty=penalty)
        for factor in FACTORS:
            missed = effect(fit, factor, "detrended") - true_bends(table, factor)
            covered.extend(abs(missed) < 2 * effect(fit, factor, "detrended_std_error"))
    assert np.mean(covered) > 0.93


def test_a_penalty_that_leaves_nothing_has_no_correlation_and_no_false_precision():
    fit = apc.elastic_net(TABLE, spec="APC", l1_ratio=1, penalty=100)
    assert_close(fit.fitted["fitted"], Y.mean())
    assert fit.info["age_correlation"].item() is None
    assert fit.selection["df"].to_list() == [1] * 7
    assert (fit.effects["std_error"] > 0).all()


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_search_fits_a_value_in_any_unit(scale):
    table = planted(noise=0.05).with_columns(pl.col("value") * scale)
    info = apc.elastic_net(table, l1_ratio=0.5, folds=5).info.row(0, named=True)
    assert info["converged"]
    assert info["r2"] > 0.99


def test_the_seed_alone_decides_the_folds():
    shuffled = TABLE.sample(fraction=1, shuffle=True, seed=1)
    first, again, other = (
        apc.elastic_net(table, l1_ratio=0, seed=seed).selection
        for table, seed in ((TABLE, 0), (shuffled, 0), (TABLE, 1))
    )
    assert first.equals(again)
    assert not first.equals(other)


def test_a_solver_that_stops_short_is_reported(monkeypatch):
    monkeypatch.setattr(net_solver, "MAX_SWEEPS", 1)
    monkeypatch.setattr(net_solver, "finish", lambda problem, l1, l2, start: start)
    info = apc.elastic_net(TABLE, l1_ratio=0.5).info.row(0, named=True)
    assert not info["converged"]
    assert info["kkt_violation"] > 1e-7
    assert info["warnings"].count("did not converge") == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"l1_ratio": 1.5}, "l1_ratio must be a number from 0 to 1, not 1.5"),
        ({"penalty": 0}, "penalty must be a number above 0"),
        ({"penalty": float("inf")}, "penalty must be a number above 0"),
        ({"folds": 1}, "folds must be a whole number from 2 up"),
        ({"seed": -1}, "seed must be a whole number from 0 up"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ModelError, match=message):
        apc.elastic_net(TABLE, **arguments)


def test_more_folds_than_cells_is_too_little_data():
    with pytest.raises(NotEnoughData, match="9 for 10 folds"):
        apc.elastic_net(planted(3, 3))
