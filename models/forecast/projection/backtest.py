"""Forecast from past dates with what was known then, and see what happened."""

import numpy as np
import polars as pl

from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.book.moves import Moves
from vintagelab.models.forecast.projection.intervals import (
    HORIZON_MONTHS,
    PRIOR_ERROR,
    bounds,
    relative_errors,
)
from vintagelab.models.forecast.projection.methods import METHODS, project

# A back-test starts only from a date with this much history before it.
MIN_MONTHS, MIN_DEFAULTS = 12, 10

# An outcome often falls on an end, and rounding must not decide whether it is inside.
_ENDS = (pl.col("lower") - 1e-12, pl.col("upper") + 1e-12)


def forecasts(history: History) -> pl.DataFrame:
    """Each method's principal still to default, by live vintage and later age."""
    owed = history.performing[1][:, :, -1].sum(axis=0)
    granted = history.granted[:, :, -1].sum(axis=0)
    is_live = (owed > 0) & (granted > 0)
    row, age = np.nonzero((history.ahead > 0) & is_live[:, None])
    cells = pl.DataFrame(
        {
            "origin": np.full(len(row), history.now),
            "vintage": history.vintages[row],
            "age": age,
            "period": history.vintages[row] + age,
            "horizon_months": history.ahead[row, age] * history.months,
            "granted": granted[row],
            "owed": owed[row],
            "latest": history.defaulted[row, -1],
        }
    )
    return pl.concat(
        cells.with_columns(
            method=pl.lit(method),
            **{
                name: pl.Series(values[row, age])
                for name, values in vars(project(history, method)).items()
            },
        )
        for method in METHODS
    )


def with_intervals(
    cells: pl.DataFrame,
    record: pl.DataFrame,
    now: int,
    months: int,
    level: float,
    prior: float = PRIOR_ERROR,
) -> pl.DataFrame:
    """Shares of principal granted. Only outcomes known by `now` set the widths."""
    parts = []
    for method in METHODS:
        mine = pl.col("method") == method
        known = record.filter(mine, pl.col("period") <= now)
        part = cells.filter(mine)
        errors = relative_errors(
            known, part["horizon_months"].to_numpy(), months, level, prior
        )
        lower, upper = bounds(part, errors, level)
        parts.append(part.with_columns(lower=lower, upper=upper))
    return pl.concat(parts).with_columns(
        (pl.col("mean", "lower", "upper", "outcome") + pl.col("latest"))
        / pl.col("granted")
    )


def origins_of(book: Moves, count: int, every_months: int) -> list[int]:
    """The latest dates with enough history, on a grid that new data cannot move."""
    moves, months = book.cells, book.months
    step = -(-every_months // months)
    events = moves.filter("is_new_default", ~pl.col("has_defaulted"))
    events = events.filter(pl.col("period") > pl.col("first_seen"))
    first, last = moves.select(a=pl.min("period"), b=pl.max("period")).row(0)
    usable = [
        origin
        for origin in range(first + MIN_MONTHS // months, last)
        if (origin + 1) % step == 0
        and (last - origin) * months >= HORIZON_MONTHS[0]
        and events.filter(pl.col("period") <= origin)["loans"].sum() >= MIN_DEFAULTS
    ]
    return usable[-count:] if count else []


def trials_at(book: Moves, origin: int, tail: int) -> pl.DataFrame:
    """The forecasts from `origin` whose date has come, each with its `outcome`."""
    moves = book.cells
    cells = forecasts(History(book, origin, tail)).filter(
        pl.col("horizon_months").is_in(HORIZON_MONTHS),
        pl.col("period") <= moves["period"].max(),
    )
    # Loans first seen after the origin were no part of what was forecast.
    defaults = moves.filter(
        "is_new_default",
        ~pl.col("has_defaulted"),
        pl.col("first_seen") <= origin,
        pl.col("period") > origin,
    )
    totals = defaults.sort("period", maintain_order=True).select(
        "vintage", "period", outcome=pl.col("default_amount").cum_sum().over("vintage")
    )
    return (
        cells.sort("period", maintain_order=True)
        .join_asof(totals, on="period", by="vintage", check_sortedness=False)
        .with_columns(pl.col("outcome").fill_null(0))
    )


def scores(trials: pl.DataFrame, *keys: str) -> pl.DataFrame:
    miss, size = pl.col("mean") - pl.col("outcome"), pl.col("granted")
    return (
        trials.group_by(keys)
        .agg(
            forecasts=pl.len(),
            origins=pl.n_unique("origin"),
            mean_absolute_error=miss.abs().dot(size) / size.sum(),
            bias=miss.dot(size) / size.sum(),
            coverage=pl.col("outcome").is_between(*_ENDS).mean(),
        )
        .sort(keys)
    )
