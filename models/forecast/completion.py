"""Complete each vintage's curve of defaults, by the method with the best record."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import polars as pl

from vintagelab.models.errors import check_choice
from vintagelab.models.forecast import tables
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.book.moves import read_moves
from vintagelab.models.forecast.engine.fitted import check_defaults
from vintagelab.models.forecast.projection import backtest
from vintagelab.models.forecast.projection.intervals import PRIOR_ERROR, check_level
from vintagelab.models.forecast.projection.methods import METHODS, Method
from vintagelab.models.forecast.result import Curves
from vintagelab.models.frames import Frame
from vintagelab.models.shared.arguments import check_counts
from vintagelab.models.shared.threads import one_thread


@one_thread()
def curves(
    frame: Frame,
    method: Literal["best", Method] = "best",
    level: float = 0.9,
    origins: int = 8,
    every_months: int = 6,
    tail_months: int = 0,
    *,
    segments: Frame = None,
) -> Curves:
    """Forecast the share of each vintage's principal that will ever default.

    Args:
        frame: The rows of `model_inputs.forecast_cells`. To forecast from an
            earlier date, leave out the later periods.
        method: The method to mark as chosen. "best" takes the back-test's winner.
        level: The share of outcomes that an interval should hold.
        origins: From how many past dates to test the methods, at most.
        every_months: The time between them.
        tail_months: For how long past the oldest age seen the hazard and the roll
            rates are assumed to go on. The other methods have no tail.
        segments: The rows of `model_inputs.forecast_segments`, with which the hazard
            and the roll rates allow for each vintage's mix.

    Raises:
        NotEnoughData: No loan that was seen to perform has defaulted.
        ModelError: An argument or a column is not valid.
    """
    check_choice("method", method, ["best", *METHODS])
    check_level(level)
    check_counts(0, origins=origins, tail_months=tail_months)
    check_counts(1, every_months=every_months)
    moves = read_moves(frame, segments, of_granted=True)
    history = History(moves, moves.last, tail_months)
    check_defaults(history)

    ahead = backtest.forecasts(history).with_columns(outcome=pl.lit(None, pl.Float64))
    dates = backtest.origins_of(moves, origins, every_months)
    past = {origin: backtest.trials_at(moves, origin, tail_months) for origin in dates}
    record = pl.concat([ahead.clear(), *past.values()])
    *tried, ahead = (
        backtest.with_intervals(cells, record, now, history.months, level)
        for now, cells in (past | {history.now: ahead}).items()
    )
    trials = pl.concat([ahead.clear(), *tried])

    chosen, rule = str(method), "given"
    if method == "best":
        ranked = backtest.scores(trials, "method").sort("mean_absolute_error", "method")
        chosen, rule = ("hazard", "no back-test")
        if ranked.height:
            chosen, rule = ranked["method"][0], "back-test"
    is_chosen = (pl.col("method") == chosen).alias("chosen")
    info = {
        "period": history.dates(np.array([history.now]))[0],
        "measure": "principal" if moves.has_balances else "loans",
        "method": chosen,
        "chosen_by": rule,
        "origins": trials["origin"].n_unique(),
        "level": level,
        "oldest_age": history.oldest,
        "tail_months": tail_months,
        "assumptions": "\n".join(_assumptions(history, trials, tail_months)),
    }
    scores = backtest.scores(trials, "method", "horizon_months").with_columns(is_chosen)
    trials = trials.sort("origin", "method", "vintage", "age")
    return Curves(
        curves=tables.CURVES.frame(_dated(history, ahead).with_columns(is_chosen)),
        backtest=tables.BACKTEST.frame(scores),
        trials=tables.TRIALS.frame(_dated(history, trials)),
        info=tables.INFO.frame([info]),
        observed=_observed(history),
    )


def _about_tail(history: History, months: int) -> str:
    oldest = f"{history.oldest * history.months} months, the oldest age seen"
    if months:
        return f"Defaults are assumed to go on for {months} months past {oldest}."
    return f"No default is counted past {oldest}. To assume some, set tail_months."


def _observed(history: History) -> pl.DataFrame:
    granted = history.granted[:, :, -1].sum(axis=0)
    row, age = np.nonzero(history.is_seen & (granted > 0)[:, None])
    return tables.OBSERVED.frame(
        {
            "vintage": history.dates(history.vintages[row]),
            "age": age,
            "observed": history.defaulted[row, age] / granted[row],
        }
    )


def _dated(history: History, cells: pl.DataFrame) -> pl.DataFrame:
    return cells.with_columns(
        *(
            history.dates(cells[name].to_numpy()).alias(name)
            for name in ("origin", "vintage", "period")
        ),
        latest=pl.col("latest") / pl.col("granted"),
        forecast="mean",
    )


def _assumptions(history: History, trials: pl.DataFrame, tail: int) -> Iterator[str]:
    yield _about_tail(history, tail)
    yield "The curves use no macro series: the future is taken to resemble the past."
    if trials.is_empty():
        yield (
            "There is no back-test, so intervals assume that a method is typically "
            f"off by {PRIOR_ERROR:.0%}, besides chance."
        )
    if history.book.is_reconstructed:
        yield (
            "The history was rebuilt from outcomes, so no method uses lateness before "
            "default."
        )
