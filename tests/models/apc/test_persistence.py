from functools import partial

import numpy as np
import polars as pl
import pytest

from support.synthetic.apc_tables import (
    assert_close,
    dummies,
    effect,
    planted,
    with_vintage,
)
from vintagelab.models import apc
from vintagelab.models.errors import ModelError


def lasting_noise(persistence, seed, ages=16, periods=24):
    """A table with no effects at all, and autoregressive noise along each vintage."""
    table = with_vintage(
        planted(ages, periods, seed=seed).sample(fraction=0.95, seed=0)
    )
    age, vintage = table["age"].to_numpy(), table["vintage"].to_numpy()
    correlation = persistence ** abs(age[:, None] - age) * (vintage[:, None] == vintage)
    draws = np.random.default_rng(seed).normal(size=len(age))
    return table.with_columns(value=np.linalg.cholesky(correlation) @ draws)


def test_matches_the_dense_sandwich():
    table = lasting_noise(0.6, 0, 8, 12).with_columns(pl.col("weight") ** 0.2)
    fit = apc.intrinsic(
        table, weight="weight", spec="AC", window="all", errors="persistent"
    )
    age, vintage = table["age"].to_numpy(), table["vintage"].to_numpy()
    lags = np.where(vintage[:, None] == vintage, abs(age[:, None] - age), np.inf)
    correlation = fit.info["persistence"].item() ** lags
    scale = np.sqrt(table["weight"].to_numpy())
    x = scale[:, None] * dummies(table, ("age", "vintage"))
    solve = np.linalg.pinv(x, 1e-10)
    rest = np.eye(len(x)) - x @ solve
    residual, expected = (
        rest @ (scale * table["value"].to_numpy()),
        rest @ correlation @ rest,
    )

    assert_close(
        residual @ (lags == 1) @ residual / (residual @ residual),
        np.sum(expected * (lags == 1)) / np.trace(expected),
        1e-6,
    )
    centred = solve[8:] - solve[8:].mean(axis=0)
    variance = np.diag(centred @ correlation @ centred.T) * (residual @ residual)
    assert_close(
        effect(fit, "vintage", "std_error"), np.sqrt(variance / np.trace(expected))
    )


@pytest.mark.parametrize(
    "method",
    [
        partial(apc.intrinsic, window="all"),
        partial(apc.elastic_net, l1_ratio=0, penalty=1e-5),
    ],
    ids=["intrinsic", "elastic_net"],
)
def test_intervals_cover_where_the_published_ones_do_not(method):
    covered, found = {"independent": [], "persistent": []}, []
    for seed in range(10):
        for errors, hits in covered.items():
            fit = method(lasting_noise(0.8, seed), spec="APC", errors=errors)
            lower, upper = (effect(fit, "vintage", end) for end in ("lower", "upper"))
            hits.extend((lower < 0) & (upper > 0))
        found.append(fit.info["persistence"].item())
        assert "too narrow" not in (fit.info["warnings"].item() or "")
    assert np.mean(found) == pytest.approx(0.8, abs=0.05)
    assert np.mean(covered["independent"]) < 0.7
    assert 0.91 < np.mean(covered["persistent"]) < 0.99


def test_noise_that_never_fades_gets_a_warning():
    table = with_vintage(planted(12, 16, noise=0)).with_columns(
        pl.col("value") + pl.col("true_vintage") * pl.col("age")
    )
    fit = apc.intrinsic(table, spec="APC", errors="persistent")
    assert "hardly fade" in fit.info["warnings"].item()


def test_an_unknown_kind_of_errors_is_named():
    with pytest.raises(ModelError, match="independent, persistent"):
        apc.intrinsic(planted(), errors="robust")
