import numpy as np
import polars as pl
import pytest
import statsmodels.formula.api as smf
from polars.testing import assert_frame_equal
from scipy.linalg import block_diag, null_space

from support.synthetic.apc_tables import (
    assert_close,
    dated,
    effect,
    planted,
    with_vintage,
)
from vintagelab.models import apc

FACTORS = {"A": "age", "P": "period", "C": "vintage"}
SPECS = ["A", "P", "C", "AP", "AC", "PC", "APC"]
SHAPES = {
    "rectangle": planted(),
    "triangle": planted(12, 12, triangle=True),
    "holes": planted(10, 14).sample(fraction=0.85, seed=1),
    "absent period": planted().filter(pl.col("period") != 5),
}
each_shape = pytest.mark.parametrize("table", SHAPES.values(), ids=SHAPES)
each_weight = pytest.mark.parametrize("weight", [None, "weight"])


def sum_coding(table):
    """The published design without its intercept, and the map to all the levels."""
    dummies, codes = [], []
    for factor in FACTORS.values():
        levels, index = np.unique(table[factor], return_inverse=True)
        dummies.append(np.eye(len(levels))[index])
        codes.append(np.vstack([np.eye(len(levels) - 1), -np.ones(len(levels) - 1)]))
    return np.hstack(dummies) @ block_diag(*codes), block_diag(*codes)


def regression(table, spec, weight, coding="Sum"):
    terms = " + ".join(f"C({FACTORS[letter]}, {coding})" for letter in spec)
    weights = table[weight] / table[weight].mean() if weight else np.ones(len(table))
    return smf.wls(
        f"value ~ {terms}", table.to_pandas(), weights=np.array(weights)
    ).fit()


@each_shape
@each_weight
def test_equals_the_pseudoinverse_of_the_dense_design(table, weight):
    table = with_vintage(table)
    x, to_levels = sum_coding(table)
    y = table["value"].to_numpy()
    w = table[weight].to_numpy() if weight else np.ones(len(y))
    means = w @ x / w.sum()
    slopes = np.linalg.pinv(np.sqrt(w)[:, None] * (x - means), 1e-10) * np.sqrt(w)
    intercept = w / w.sum() - means @ slopes
    sigma2 = w @ (y - intercept @ y - x @ slopes @ y) ** 2 / (len(y) - x.shape[1])
    estimator = np.vstack([intercept, to_levels @ slopes])

    fit = apc.intrinsic(table, weight=weight, spec="APC", window="all")

    assert_close(fit.effects["estimate"], estimator @ y)
    assert_close(fit.effects["std_error"], np.sqrt(sigma2 * estimator**2 @ (1 / w)))


@each_shape
def test_is_orthogonal_to_the_null_vector(table):
    x, _ = sum_coding(with_vintage(table))
    (null,) = null_space(x - x.mean(axis=0)).T
    fit = apc.intrinsic(table, spec="APC", window="all")
    coded = np.concatenate([effect(fit, factor)[:-1] for factor in FACTORS.values()])
    assert_close(null @ coded, 0)


@each_weight
@pytest.mark.parametrize("spec", SPECS[:-1])
def test_one_or_two_factors_match_statsmodels(spec, weight):
    table = with_vintage(SHAPES["holes"])
    theirs = regression(table, spec, weight)
    fit = apc.intrinsic(table, weight=weight, spec=spec, window="all")

    is_last = pl.col("level").eq(pl.col("level").max().over("factor")).fill_null(False)
    ours = fit.effects.filter(~is_last)
    assert_close(ours["estimate"], theirs.params)
    assert_close(ours["std_error"], theirs.bse)
    assert_close(ours.select("lower", "upper"), theirs.conf_int())
    assert_close(
        fit.info.select("sigma2", "r2", "residual_df").row(0),
        [theirs.scale, theirs.rsquared, theirs.df_resid],
    )


@each_weight
@pytest.mark.filterwarnings("ignore:.*rank.deficient")
def test_selection_matches_statsmodels(weight):
    table = with_vintage(SHAPES["triangle"])
    selection = apc.intrinsic(table, weight=weight, window="all").selection
    assert selection["spec"].to_list() == SPECS
    for row in selection.iter_rows(named=True):
        theirs = regression(table, row["spec"], weight)
        n, df = theirs.nobs, theirs.df_model + 1
        assert row["df"] == df
        assert_close(row["adj_r2"], theirs.rsquared_adj)
        assert_close(row["bic"], n * np.log(theirs.ssr / n) + df * np.log(n), 1e-8)
        assert row["chosen"] == (row["bic"] == selection["bic"].min())


@each_weight
@pytest.mark.filterwarnings("ignore:.*rank.deficient")
def test_fitted_values_and_second_differences_do_not_depend_on_the_coding(weight):
    table = with_vintage(SHAPES["triangle"])
    theirs = regression(table, "APC", weight, coding="Treatment")
    fit = apc.intrinsic(table, weight=weight, spec="APC", window="all")

    assert_close(fit.fitted["fitted"], theirs.fittedvalues)
    for factor in FACTORS.values():
        other = np.r_[0, theirs.params.filter(like=f"C({factor}")]
        assert_close(np.diff(effect(fit, factor), 2), np.diff(other, 2))


@each_shape
def test_planted_components_come_back_up_to_one_line(table):
    table = with_vintage(table).with_columns(value=pl.sum_horizontal("^true_.*$"))
    fit = apc.intrinsic(table, window="all")

    slopes = []
    for factor in FACTORS.values():
        levels, truth = table[[factor, f"true_{factor}"]].unique().sort(factor)
        line = np.polyval(np.polyfit(levels, truth, 1), levels.to_numpy())
        assert_close(effect(fit, factor, "detrended"), truth - line)
        slopes.append(np.polyfit(levels, effect(fit, factor) - truth.to_numpy(), 1)[0])
    assert_close(slopes, slopes[0] * np.array([1, -1, 1]))


@pytest.mark.parametrize("spec", SPECS)
def test_bic_finds_the_planted_spec(spec):
    assert apc.intrinsic(planted(20, 30, spec)).info["spec"].item() == spec


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-9, 0), (1e9, 0), (1, 1e6)])
def test_a_perfect_fit_takes_the_smallest_perfect_spec(spec, scale, shift):
    table = planted(30, 30, spec, noise=0, triangle=True)
    table = table.with_columns(pl.col("value") * scale + shift)
    fit = apc.intrinsic(table, weight="weight", window="all")

    assert fit.info.select("spec", "r2", "sigma2").row(0) == (spec, 1, 0)
    assert "perfect" in fit.info["warnings"].item()
    assert np.isfinite(fit.selection.select("adj_r2", "bic")).all()
    assert (fit.effects["std_error"] == 0).all()


@each_shape
def test_units_of_value_and_weight_change_nothing_else(table):
    other = table.with_columns(pl.col("value") * 1000 + 7, pl.col("weight") / 1e6)
    fit, scaled = (
        apc.intrinsic(t, weight="weight", window="all").effects for t in (table, other)
    )
    shift = 7 * (fit["factor"] == "intercept").to_numpy()
    assert_close((scaled["estimate"] - shift) / 1000, fit["estimate"])
    assert_close(scaled["std_error"] / 1000, fit["std_error"])


def test_row_order_changes_nothing():
    table = dated(SHAPES["triangle"])
    fit = apc.intrinsic(table, weight="weight")
    other = apc.intrinsic(
        table.sample(fraction=1, shuffle=True, seed=0), weight="weight"
    )
    for name, frame in vars(fit).items():
        assert_frame_equal(frame, getattr(other, name), check_exact=True)


def test_stays_accurate_on_a_large_table_with_weights_that_decay():
    table = planted(180, 180, noise=0, triangle=True).with_columns(
        pl.col("weight") * 0.9 ** pl.col("age")
    )
    fit = apc.intrinsic(table, weight="weight", window="all")
    truth = table.unique("age").sort("age")["true_age"]
    assert_close(np.diff(effect(fit, "age"), 2), np.diff(truth, 2), 1e-9)


def test_corner_vintages_rest_on_one_cell_and_show_it():
    fit = apc.intrinsic(planted())
    assert effect(fit, "vintage", "cells")[[0, 9, -1]].tolist() == [1, 8, 1]
    oldest, middle, newest = effect(fit, "vintage", "std_error")[[0, 9, -1]]
    assert min(oldest, newest) > 2 * middle


def test_warns_only_when_residuals_run_along_a_vintage():
    table = with_vintage(planted(30, 40))
    assert apc.intrinsic(table).info["warnings"].item() is None
    drift = pl.Series(np.random.default_rng(0).normal(size=len(table)))
    table = table.with_columns(drift=drift).with_columns(
        pl.col("value") + pl.col("drift").cum_sum().over("vintage")
    )
    assert "too narrow" in apc.intrinsic(table).info["warnings"].item()
