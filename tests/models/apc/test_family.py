"""What the three methods have in common."""

from functools import partial

import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm

from support.synthetic.apc_tables import (
    FACTORS,
    assert_close,
    dated,
    dummies,
    effect,
    planted_events,
    with_vintage,
)
from vintagelab.models import apc
from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.results import tables_of

TABLE = with_vintage(planted_events())
METHODS = {
    "intrinsic": partial(apc.intrinsic, window="all"),
    "elastic_net": partial(apc.elastic_net, l1_ratio=0.5, penalty=0.005),
    "hazard": apc.hazard,
}
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


@each_method
@pytest.mark.parametrize("flat", FACTORS)
def test_a_convention_moves_the_line_and_nothing_else(method, flat):
    table = dated(TABLE, months=3)
    own, fit = (
        method(table, spec="APC", trend=t) for t in ("smallest", f"flat_{flat}")
    )

    assert_close(np.polyfit(effect(fit, flat, "level"), effect(fit, flat), 1)[0], 0)
    assert_close(
        effect(fit, flat, "std_error"), effect(own, flat, "detrended_std_error")
    )
    total = pl.sum_horizontal("^.*_part$")
    assert_close(fit.fitted.select("fitted", total), own.fitted.select("fitted", total))
    bends = ["detrended", "detrended_std_error"]
    assert_close(fit.effects[1:][bends], own.effects[1:][bends])
    assert fit.selection.equals(own.selection)
    assert fit.info["trend"].item() == f"flat_{flat}"


def test_flat_period_is_least_squares_under_that_constraint():
    x = dummies(TABLE)
    is_factor = np.repeat(np.eye(3), [8, 12, 19], axis=1)
    no_slope = is_factor[1] * (np.arange(39) - 8)
    constraints = np.c_[np.zeros(4), np.vstack([is_factor, no_slope])]
    basis = np.linalg.svd(constraints)[2][4:].T
    theirs = sm.OLS(TABLE["value"].to_numpy(), sm.add_constant(x) @ basis).fit()

    fit = apc.intrinsic(TABLE, spec="APC", trend="flat_period")

    assert_close(fit.effects["estimate"], basis @ theirs.params)
    covariance = basis @ theirs.cov_params() @ basis.T
    assert_close(fit.effects["std_error"], np.sqrt(covariance.diagonal()))


@each_method
def test_a_smaller_spec_still_honours_the_convention(method):
    own, moved, same = (
        method(TABLE, spec="AP", trend=trend)
        for trend in ("smallest", "flat_period", "flat_vintage")
    )
    slope = np.polyfit(range(12), effect(own, "period"), 1)[0]
    assert_close(np.diff(effect(moved, "vintage")), slope)
    assert_close(effect(moved, "period"), effect(own, "period", "detrended"))
    assert "only the straight line" in moved.info["warnings"].item()
    assert same.effects.equals(own.effects)


@each_method
def test_frames_have_their_declared_types(method):
    fit = method(dated(TABLE))
    for name, declared in tables_of(apc.Fit).items():
        assert getattr(fit, name).schema == declared.frame().schema
    assert fit.info["method"].item() in fit.summary()


@each_method
def test_corner_vintages_have_the_widest_intervals(method):
    errors = effect(method(TABLE, spec="APC"), "vintage", "detrended_std_error")
    assert min(errors[0], errors[-1]) > 1.5 * errors[9]


@each_method
def test_faults_of_the_table_are_named(method):
    with pytest.raises(NotEnoughData, match="Too few periods"):
        method(TABLE.filter(pl.col("period") < 2))
    with pytest.raises(NotEnoughData, match="disconnected"):
        method(planted_events(4, 20).filter(~pl.col("period").is_between(5, 14)))
    with pytest.raises(ModelError, match="duplicate cells"):
        method(pl.concat([TABLE, TABLE[3]]))
    with pytest.raises(ModelError, match="Did you mean 'flat_period'"):
        method(TABLE, trend="period")
