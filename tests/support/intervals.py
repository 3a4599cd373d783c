"""Whether intervals held, for the tests and for the benchmarks of planted truths."""

import numpy as np
import polars as pl

from vintagelab.models import apc, forecast


def vintage_coverage(tables, **settings):
    """The share of vintage intervals that hold, and stated over real RMS error.

    An additive fit to rates that multiply has no planted effect to find. Its truth is
    the same fit with the luck taken out: to the mean of the other tables.
    """
    # In a calm book BIC rightly drops the vintages, which leaves nothing to score.
    settings |= {"spec": "APC"}
    keys = ["vintage", "period", "age"]
    pooled = pl.concat(tables).group_by(keys).agg(total=pl.sum("value"), books=pl.len())
    others = (pl.col("total") - pl.col("value")) / (pl.col("books") - 1)
    rows = []
    for table in tables:
        fit = apc.intrinsic(table, **settings)
        mean = table.join(pooled, keys).with_columns(value=others.fill_nan(0))
        truth = apc.intrinsic(mean, **settings | {"errors": "independent"})
        rows.append(fit.effects.with_columns(truth=truth.effects["estimate"]))
    effects = pl.concat(rows).filter(factor="vintage")
    # The mean of the others keeps a little luck of its own.
    miss = (effects["estimate"] - effects["truth"]) * np.sqrt(1 - 1 / len(tables))
    held = (miss.abs() <= effects["upper"] - effects["estimate"]).mean()
    return held, np.sqrt((effects["std_error"] ** 2).mean() / (miss**2).mean())


def final_forecasts(table, origin):
    """Each vintage's share at the oldest age seen by `origin`, and what it came to."""
    curves = forecast.triangle(table.filter(pl.col("period") <= origin)).curves
    came = table.select("vintage", "age", outcome="value")
    last = curves.filter(pl.col("age") == pl.max("age")).join(came, ["vintage", "age"])
    ends = pl.col("lower") - 1e-12, pl.col("upper") + 1e-12
    return last.with_columns(is_held=pl.col("outcome").is_between(*ends))
