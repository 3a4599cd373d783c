"""A spec that is asked for is fitted even where the full one cannot be."""

import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm
from sklearn.linear_model import ElasticNet

from support.synthetic.apc_tables import (
    assert_close,
    dummies,
    planted_events,
    with_vintage,
)
from vintagelab.models import apc
from vintagelab.models.errors import NotEnoughData

AGE, PERIOD = pl.col("age"), pl.col("period")
TABLE = with_vintage(planted_events(ages=12))
UNEVEN = TABLE.filter(AGE % 3 == 0)


def test_least_squares_on_ages_and_periods_of_different_steps():
    x = np.delete(dummies(UNEVEN, ["age", "period"]), 0, axis=1)
    theirs = sm.OLS(UNEVEN["value"].to_numpy(), x).fit()
    fit = apc.intrinsic(UNEVEN, spec="AP")
    assert_close(fit.fitted["fitted"], theirs.fittedvalues)
    assert_close(fit.info["sigma2"], theirs.scale)
    # A vintage meets only every third period, so PC and APC fall into three parts.
    assert fit.selection["spec"].to_list() == ["A", "P", "C", "AP", "AC"]


def test_the_net_on_ages_and_periods_of_different_steps():
    x = dummies(UNEVEN, ["age", "period"])
    theirs = ElasticNet(0.01, l1_ratio=0.5, tol=1e-13).fit(x, UNEVEN["value"])
    fit = apc.elastic_net(UNEVEN, spec="AP", l1_ratio=0.5, penalty=0.01)
    assert_close(fit.fitted["fitted"], theirs.predict(x), 1e-8)


@pytest.mark.parametrize("model", [apc.intrinsic, apc.elastic_net, apc.hazard])
@pytest.mark.parametrize("spec", ["best", "PC", "APC"])
def test_a_spec_that_is_not_determined_is_still_refused(model, spec):
    with pytest.raises(NotEnoughData, match="disconnected"):
        model(UNEVEN, spec=spec)


def test_a_vintage_without_events_stops_only_the_specs_that_fit_vintages():
    table = TABLE.with_columns(pl.col("defaults") * (PERIOD - AGE < 11))
    counts = table.select("defaults", pl.col("at_risk") - pl.col("defaults"))
    x = np.delete(dummies(table, ["age", "period"]), 0, axis=1)
    theirs = sm.GLM(counts.to_numpy(), x, sm.families.Binomial()).fit(tol=1e-13)
    fit = apc.hazard(table, spec="AP", penalty=0)
    assert_close(fit.fitted["fitted"], theirs.fittedvalues, 1e-8)
    assert fit.selection["spec"].to_list() == ["A", "P", "AP"]
    with pytest.raises(NotEnoughData, match="vintage 11 has no events"):
        apc.hazard(table, spec="AC", penalty=0)
