"""Who is in the cyclical regime, when, and how they differ from the rest."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError
from vintagelab.models.threshold import tables
from vintagelab.models.threshold.estimation.regression import Regression

_PERIOD = ["period_level", "period"]
_IS_LAST = pl.col("period_level") == pl.col("period_level").max()


def classified(fit: Regression, weight: str | None) -> pl.DataFrame:
    """The sample's keys, with each row's regime and share of its period's market."""
    sample, regime = fit.sample, fit.regime
    weights = sample.columns[weight] if weight else np.full(len(sample), np.nan)
    if (weights < 0).any():
        raise ModelError(f"The weight {weight!r} is negative in a row. Correct it.")
    amount = pl.lit(pl.Series(weights, nan_to_null=True))
    return sample.keys.with_columns(
        regime=regime + 1,
        is_cyclical=regime == fit.cyclical,
        slope=fit.cycle_slopes[regime],
        weight=amount,
    ).with_columns(
        market_share=(pl.col("weight") / pl.sum("weight").over(_PERIOD)).fill_nan(None)
    )


def _market_share(is_in: pl.Expr) -> pl.Expr:
    share = pl.col("market_share")
    return pl.when(share.count() > 0).then(share.filter(is_in).sum())


def shares(rows: pl.DataFrame, fit: Regression) -> pl.DataFrame:
    parts = []
    for number in range(fit.splits.regimes):
        is_in = pl.col("regime") == number + 1
        totals = rows.group_by(_PERIOD).agg(
            units=is_in.sum(), share=is_in.mean(), market_share=_market_share(is_in)
        )
        parts.append(
            totals.with_columns(regime=number + 1, is_cyclical=number == fit.cyclical)
        )
    return tables.SHARES.frame(pl.concat(parts).sort("period_level", "regime"))


def periods(rows: pl.DataFrame) -> pl.DataFrame:
    usual = rows["is_cyclical"].sum() / len(rows)
    bar = min(2 * usual, (1 + usual) / 2) if usual else np.inf
    totals = rows.group_by(_PERIOD).agg(
        units=pl.len(),
        cyclical_share=pl.mean("is_cyclical"),
        cyclical_market_share=_market_share(pl.col("is_cyclical")),
        mean_slope=pl.mean("slope"),
        is_high_impact=pl.mean("is_cyclical") >= bar,
    )
    return tables.PERIODS.frame(totals.sort("period_level"))


def current(rows: pl.DataFrame, fit: Regression) -> pl.DataFrame:
    sample = fit.sample
    goes_on = sample.follows & (fit.regime == np.roll(fit.regime, 1))
    row = np.arange(len(sample))
    began = np.maximum.accumulate(np.where(goes_on, 0, row))
    rows = rows.with_columns(
        value=sample.columns[sample.terms.by[0]], periods_in_regime=row - began + 1
    )
    return tables.CURRENT.frame(rows.filter(_IS_LAST))


def comparison(
    rows: pl.DataFrame, fit: Regression, names: Sequence[str]
) -> pl.DataFrame:
    if fit.cyclical is None:
        return tables.COMPARISON.frame()
    is_cyclical = rows["is_cyclical"]
    found = []
    scopes = {"current": _IS_LAST, "sample": pl.col("regime").is_not_null()}
    for scope, condition in scopes.items():
        is_in = rows.select(condition).to_series()
        sides = [is_in & is_cyclical, is_in & ~is_cyclical]
        found.append([scope, "rows", "count", *(side.sum() for side in sides)])
        share = rows["market_share"]
        # Each period's shares add up to 1, so this is the mean over periods.
        if whole := float(share.filter(is_in).sum()):
            totals = [float(share.filter(side).sum()) / whole for side in sides]
            found.append([scope, "market_share", "total", *totals])
        for name in dict.fromkeys(names):
            values = pl.Series(fit.sample.columns[name], nan_to_null=True)
            for statistic in ("mean", "median"):
                both = [getattr(values.filter(side), statistic)() for side in sides]
                found.append([scope, name, statistic, *both])
    schema = tables.COMPARISON.frame().schema
    return pl.DataFrame(found, schema, orient="row")
