"""Synthetic age-by-period tables with known parts, for the tests of `apc`."""

from datetime import date

import numpy as np
import polars as pl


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
