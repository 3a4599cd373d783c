"""Synthetic series from a known VAR(1) in differences, in which the economy leads."""

from datetime import date

import numpy as np
import polars as pl

from vintagelab.models import var

MACRO, COMPONENT = ["activity", "unemployment"], "npl"
NAMES = [*MACRO, COMPONENT]
# Rows are equations.
SLOPES = np.array([[0.5, 0.0, 0.0], [-0.2, 0.3, 0.0], [-0.3, 0.2, 0.2]])
IMPACT = np.array([[1.0, 0.0, 0.0], [-0.4, 0.8, 0.0], [-0.2, 0.3, 0.6]])


def months(count, step=1):
    return [date(2000 + m // 12, m % 12 + 1, 1) for m in range(0, count * step, step)]


def economy(periods=120, seed=0, slopes=SLOPES, lag=1):
    """A wide monthly frame of levels, whose shocks are not normal."""
    rng = np.random.default_rng(seed)
    changes = rng.laplace(scale=0.5**0.5, size=(periods + 50, 3)) @ IMPACT.T
    for t in range(lag, len(changes)):
        changes[t] += slopes @ changes[t - lag]
    levels = pl.DataFrame(200 + changes[50:].cumsum(axis=0), schema=NAMES)
    return levels.with_columns(period=pl.Series(months(periods)))


def long(frame):
    return frame.unpivot(index="period", variable_name="series")


def quick_fit(frame, **settings):
    defaults = {"macro": MACRO, "components": [COMPONENT], "lags": 1, "draws": 40}
    return var.fit(frame, **defaults | settings)
