"""How expected loss has fared from past dates, and the range that this gives it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError
from vintagelab.models.forecast.engine.book_loss import book_loss
from vintagelab.models.forecast.engine.fitted import Fitted
from vintagelab.models.forecast.projection.backtest import origins_of
from vintagelab.models.forecast.projection.intervals import PRIOR_ERROR
from vintagelab.models.forecast.stress.paths import Outlooks
from vintagelab.models.shared.regression import z_value


def back_test(fitted: Fitted, origins: int) -> Iterator[dict[str, Any]]:
    """From past year ends, with no scenario: write-offs expected, and those since."""
    history, moves = fitted.history, fitted.inputs.moves
    inputs = replace(
        fitted.inputs, macro=(), log=(), adverse={}, borrow_from=None, lending_months=0
    )
    year = 12 // history.months
    dates = [day for day in origins_of(moves, 99, 12) if day + year <= history.now]
    for origin in dates[len(dates) - origins :] if origins < len(dates) else dates:
        try:
            then = Fitted(inputs, origin)
        except ModelError:
            continue
        loss = book_loss(then, Outlooks(then).outlook())
        expected = loss.by_period["written_off_amount"]
        later = moves.cells.filter(pl.col("first_seen") <= origin)
        for periods in sorted({year, history.now - origin}):
            came = later.filter(
                pl.col("period").is_between(origin + 1, origin + periods)
            )
            yield {
                "origin": history.dates(np.array([origin]))[0],
                "horizon_months": periods * history.months,
                "outstanding_amount": then.principal.sum(),
                "expected_amount": expected[: periods + 1].sum(),
                "written_off_amount": came["lost_amount"].sum(),
            }


def loss_range(
    fitted: Fitted, mean: float, trials: pl.DataFrame, level: float
) -> tuple[float, float]:
    """Lognormal, for the chance of single defaults and for how far the method misses.

    Past dates share most of their outcomes, so all of them count as two.
    """
    if mean <= 0:
        return 0, 0
    squares, amount = fitted.history.moves.select(
        pl.sum("default_squares", "default_amount")
    ).row(0)
    lump = squares / amount * float(fitted.severity.lost[:, 0].mean())
    longest = trials.sort("horizon_months").unique("origin", keep="last")
    came, due = (
        longest[name].to_numpy() + lump
        for name in ("written_off_amount", "expected_amount")
    )
    weight = min(len(due), 2)
    missed = (np.log(came / due) ** 2 - lump / due).mean().clip(0) if weight else 0
    method = (weight * missed + PRIOR_ERROR**2) / (weight + 1)
    spread = np.sqrt(method + np.log1p(lump / mean))
    ends = mean * np.exp(np.array([-1, 1]) * z_value(level) * spread - spread**2 / 2)
    most = fitted.principal.sum() + fitted.undrawn.sum()
    return min(ends[0], mean), max(min(ends[1], most), mean)
