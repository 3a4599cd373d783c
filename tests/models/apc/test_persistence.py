from datetime import date
from functools import partial

import numpy as np
import polars as pl
import pytest

from support.intervals import vintage_coverage
from support.synthetic.apc_tables import (
    assert_close,
    dummies,
    effect,
    planted,
    with_vintage,
)
from support.synthetic.vintage_tables import lexis, sums
from vintagelab.models import apc
from vintagelab.models.apc.estimation import persistence
from vintagelab.models.errors import ModelError
from vintagelab.pipelines.demo import Spell, World


def lasting_noise(kept, seed, ages=16, periods=24):
    """A table with no effects at all, and autoregressive noise along each vintage."""
    table = with_vintage(
        planted(ages, periods, seed=seed).sample(fraction=0.95, seed=0)
    )
    age, vintage = table["age"].to_numpy(), table["vintage"].to_numpy()
    correlation = kept ** abs(age[:, None] - age) * (vintage[:, None] == vintage)
    draws = np.random.default_rng(seed).normal(size=len(age))
    return table.with_columns(value=np.linalg.cholesky(correlation) @ draws)


def test_matches_the_dense_sandwich(monkeypatch):
    table = lasting_noise(0.6, 0, 8, 12).with_columns(pl.col("weight") ** 0.2)
    age, vintage = table["age"].to_numpy(), table["vintage"].to_numpy()
    row = vintage - vintage.min()
    variances = np.add.outer(np.arange(row.max() + 1) / 4, 1 + np.arange(8) / 10)
    monkeypatch.setattr(persistence._Luck, "variances", lambda *_: variances)
    monkeypatch.setattr(
        persistence._Luck, "memory", lambda _: persistence.Memory(0.6, 1.3)
    )
    fit = apc.intrinsic(
        table, weight="weight", spec="AC", window="all", errors="persistent"
    )

    lags = np.where(vintage[:, None] == vintage, abs(age[:, None] - age), np.inf)
    earlier = variances[row[:, None], np.minimum.outer(age, age)]
    scale = np.sqrt(table["weight"].to_numpy() / table["weight"].mean())
    solve = np.linalg.pinv(scale[:, None] * dummies(table, ("age", "vintage")), 1e-10)
    centred = solve[8:] - solve[8:].mean(axis=0)
    variance = np.diag(centred @ (earlier * 0.6 ** (lags**1.3)) @ centred.T)
    assert_close(effect(fit, "vintage", "std_error"), np.sqrt(variance))


def test_intervals_are_near_their_level_on_books_of_single_loans():
    loose = Spell(date(2011, 1, 1), date(2012, 6, 1), 2.3, 2)
    world = World(months=48, cycle_volatility=0, loose_lending=loose)
    books = [sums(world, 200, seed) for seed in range(16)]
    for measure, settings in (
        ("npl_ratio", {}),
        ("npl_ratio", {"window": "all", "weight": "weight", "errors": "persistent"}),
        ("ever_default_amount_share", {}),
    ):
        tables = [lexis(book, measure) for book in books]
        held, width = vintage_coverage(tables, **settings)
        assert held > 0.9
        assert 0.8 < width < 1.5


def test_by_default_only_shares_are_taken_to_persist():
    table = lasting_noise(0.8, 0)
    shares = table.with_columns(value=0.1 + pl.col("value") / 100)
    for frame, errors in ((table, "independent"), (shares, "persistent")):
        default = apc.intrinsic(frame, window="all")
        assert default.effects.equals(
            apc.intrinsic(frame, window="all", errors=errors).effects
        )
    published = apc.intrinsic(shares, window="all", errors="independent")
    assert default.effects["estimate"].equals(published.effects["estimate"])
    assert not default.effects["std_error"].equals(published.effects["std_error"])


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
