"""Synthetic age-by-period tables with known parts, for the tests of `apc`."""

from datetime import date

import numpy as np
import polars as pl

FACTORS = ("age", "period", "vintage")


def planted(ages=8, periods=12, spec="APC", noise=0.1, triangle=False, seed=0):
    """Integer ages and periods from 0. Each factor's true effect is a column."""
    rng = np.random.default_rng(seed)
    age, period = (index.ravel() for index in np.indices((ages, periods)))
    effects = {
        "true_age": rng.normal(size=ages)[age] * ("A" in spec),
        "true_period": rng.normal(size=periods)[period] * ("P" in spec),
        "true_vintage": rng.normal(size=ages + periods)[period - age] * ("C" in spec),
    }
    table = pl.DataFrame(
        {
            "age": age,
            "period": period,
            "value": 5 + sum(effects.values()) + noise * rng.normal(size=len(age)),
            "weight": rng.lognormal(10, 1.5, size=len(age)),
            **effects,
        }
    )
    return table.filter(pl.col("age") <= pl.col("period")) if triangle else table


def planted_events(ages=8, periods=12, spec="APC", loans=2000, level=-3, seed=0):
    """Binomial defaults whose log odds are `level` plus the true effects."""
    table = planted(ages, periods, spec, seed=seed).with_columns(
        pl.col("^true_.*$") / 3
    )
    log_odds = level + table.select(pl.sum_horizontal("^true_.*$")).to_series()
    rng = np.random.default_rng(seed + 1)
    at_risk = rng.integers(loans // 2, loans * 2, len(table))
    defaults = rng.binomial(at_risk, 1 / (1 + np.exp(-log_odds.to_numpy())))
    return table.with_columns(at_risk=at_risk, defaults=defaults)


def with_vintage(table):
    """With integer vintages, in the order of a fit's cells."""
    vintage = pl.col("period") - pl.col("age")
    return table.with_columns(vintage=vintage).sort("vintage", "age")


def dummies(table, factors=FACTORS):
    columns = (table[factor].to_numpy() for factor in factors)
    return np.hstack([c[:, None] == np.unique(c) for c in columns]).astype(float)


def true_bends(table, factor):
    """A factor's planted effects less their straight line."""
    levels, truth = table[[factor, f"true_{factor}"]].unique().sort(factor).to_numpy().T
    return truth - np.polyval(np.polyfit(levels, truth, 1), levels)


def dated(table, months=1):
    """The same table from January 2019, with the dates that `marts.lexis` has."""

    def first_day(index):
        return pl.lit(date(2019, 1, 1)).dt.offset_by(pl.format("{}mo", index * months))

    return table.with_columns(
        period=first_day(pl.col("period")),
        vintage=first_day(pl.col("period") - pl.col("age")),
    )


def effect(fit, factor, column="estimate"):
    return fit.effects.filter(factor=factor)[column].to_numpy()


def assert_close(actual, expected, tolerance=1e-10):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)
