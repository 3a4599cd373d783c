"""Check the arguments of expected loss and the allowance, and read their frames."""

from typing import Any

import polars as pl

from vintagelab.models.errors import ModelError, check_choice
from vintagelab.models.forecast.book.moves import period_count, read_moves
from vintagelab.models.forecast.book.stock import read_exposures
from vintagelab.models.forecast.engine.fitted import Inputs
from vintagelab.models.forecast.rates.recoveries import read_recoveries
from vintagelab.models.forecast.rates.severity import check_lgd
from vintagelab.models.frames import Frame, rereadable, to_polars
from vintagelab.models.shared.arguments import (
    check_counts,
    check_fraction,
    check_number,
)


def read_inputs(
    frame: Frame,
    segments: Frame,
    recoveries: Frame,
    exposures: Frame,
    drawdowns: Frame,
    **given: Any,
) -> Inputs:
    """`given` are the other fields of `Inputs`. Any that is None takes its default."""
    given = {key: rereadable(one) for key, one in given.items() if one is not None}
    _check(Inputs(None, **given))  # type: ignore[arg-type]
    moves = read_moves(frame, segments)
    return Inputs(
        moves,
        read_recoveries(recoveries, moves.months),
        read_exposures(exposures, moves.months),
        _read_drawdowns(drawdowns, moves.months),
        **given,
    )


def _check(given: Inputs) -> None:
    check_counts(0, reversion_months=given.reversion_months)
    check_counts(0, tail_months=given.tail_months, lending_months=given.lending_months)
    check_counts(1, lags=given.lags, horizon_months=given.horizon_months)
    check_counts(1, card_months=given.card_months)
    macro = given.macro
    if (
        isinstance(macro, str)
        or isinstance(given.log, str)
        or len({*macro}) < len(macro)
    ):
        raise ModelError("macro and log must be lists of names, each given once.")
    check_lgd(given.lgd)
    if given.discount_rate != "own":
        check_fraction("discount_rate", given.discount_rate)
    if given.drawn_share is not None:
        check_fraction("drawn_share", given.drawn_share)
    for name, share in given.sensitivities.items():
        check_choice("macro series", name, macro)
        check_number(f"The sensitivity to {name}", share, "above 0", lambda x: x > 0)
    if given.borrow_from and not macro:
        raise ModelError("borrow_from needs the series to link it to, in macro.")


def _read_drawdowns(frame: Frame, months: int) -> pl.DataFrame | None:
    if frame is None:
        return None
    rows = to_polars(frame, ["period", "undrawn_amount", "drawn_amount"])
    return rows.with_columns(period_count(pl.col("period"), months).alias("period"))
