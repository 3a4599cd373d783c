"""The allowance at the book's last date, and its movements since an earlier one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, Literal

import numpy as np
import polars as pl

from vintagelab.models.allowance import breakdown, tables, words
from vintagelab.models.allowance.result import Allowance
from vintagelab.models.allowance.roll_forward import record
from vintagelab.models.allowance.roll_forward.flows import moves_since
from vintagelab.models.allowance.roll_forward.movements import NOT_CHARGED, movements
from vintagelab.models.allowance.roll_forward.opening import (
    Opening,
    find_opening,
    opening_period,
)
from vintagelab.models.allowance.valuation.overlays import read_overlays
from vintagelab.models.allowance.valuation.position import Position, Rules
from vintagelab.models.allowance.valuation.predicted import fit_book
from vintagelab.models.allowance.valuation.staging import Standard
from vintagelab.models.errors import ModelError, check_choice
from vintagelab.models.forecast.book import stock
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.engine.fitted import Fitted
from vintagelab.models.forecast.loss.arguments import read_inputs
from vintagelab.models.forecast.loss.notes import WARNING
from vintagelab.models.forecast.rates.severity import Lgd
from vintagelab.models.forecast.stress.paths import Outlooks
from vintagelab.models.forecast.stress.scenarios import Scenario, read_scenarios
from vintagelab.models.frames import Frame, rereadable
from vintagelab.models.shared.arguments import check_number
from vintagelab.models.shared.arrays import Ints
from vintagelab.models.shared.periods import last_day
from vintagelab.models.shared.threads import one_thread


@one_thread()
def estimate(
    frame: Frame,
    scenarios: Sequence[Mapping[str, Any]] = (),
    *,
    standard: Standard = "ifrs9",
    since: date | None = None,
    sicr_multiple: float = 2,
    cancellable: bool = True,
    overlays: Sequence[Mapping[str, Any]] = (),
    locked_through: date | None = None,
    last: Allowance | None = None,
    segments: Frame = None,
    recoveries: Frame = None,
    exposures: Frame = None,
    drawdowns: Frame = None,
    economy: Frame = None,
    paths: Frame = None,
    macro: Sequence[str] = (),
    log: Sequence[str] = (),
    adverse: Mapping[str, Literal["up", "down"]] | None = None,
    sensitivities: Mapping[str, float] | None = None,
    borrow_from: str | None = None,
    lags: int | None = None,
    lgd: Lgd = None,
    discount_rate: float | Literal["own"] | None = None,
    horizon_months: int | None = None,
    reversion_months: int | None = None,
    tail_months: int | None = None,
    lending_months: int = 0,
    card_months: int = 36,
    drawn_share: float | None = None,
) -> Allowance:
    """The allowance by stage, with its movements, for accountants to review.

    Its other arguments are those of `forecast.expected_loss`.

    Args:
        frame: The rows of `model_inputs.forecast_cells`.
        standard: "ifrs9" or "cecl".
        since: The movements start from the last period that had ended by this date.
            By default, from the last one recorded, or else a quarter ago.
        sicr_multiple: Under IFRS 9, a pool is in stage 2 once its defaults to come are
            so many times those that were expected when it was granted.
        cancellable: Under CECL, whether the lender can cancel undrawn limits.
        overlays: Each has a `reason` and an `amount` or a `multiple`. It may have a
            `name`, an `owner`, a date that it `expires`, and a scope of `segment`,
            `stage` and `vintages`.
        locked_through: A figure that is recorded for this date, or an earlier one,
            stays as it is.
        last: The result of the run before, which holds the figures recorded so far. A
            refresh gives it.
        discount_rate: By default, each pool's own rate under IFRS 9, and 0 under CECL.

    Raises:
        NotEnoughData: The tape has no losses and no `lgd` is given, or it has no
            defaults and no `predicted_pd`.
        ModelError: An argument, a scenario or an overlay is not valid.
    """
    check_choice("standard", standard, ["ifrs9", "cecl"])
    check_number("sicr_multiple", sicr_multiple, "above 1", lambda x: x > 1)
    since, locked_through = _day("since", since), _day("locked_through", locked_through)
    chosen, is_ifrs = read_scenarios(scenarios), standard == "ifrs9"
    rules = Rules(
        standard, sicr_multiple, is_ifrs or not cancellable, read_overlays(overlays)
    )
    inputs = read_inputs(
        *(frame, rereadable(segments), recoveries, exposures, drawdowns),
        economy=economy,
        paths=paths,
        macro=macro,
        log=log,
        adverse=adverse,
        sensitivities=sensitivities,
        borrow_from=borrow_from,
        lags=lags,
        lgd=lgd,
        discount_rate=discount_rate,
        horizon_months=horizon_months,
        reversion_months=reversion_months,
        tail_months=tail_months,
        lending_months=lending_months,
        card_months=card_months,
        drawn_share=drawn_share,
    )
    notes = []
    if discount_rate is None and is_ifrs:
        if inputs.moves.pools.table["interest_rate"].count():
            inputs = replace(inputs, discount_rate="own")
        else:
            notes.append(
                f"{WARNING}losses are not discounted, as the loans have no "
                "interest_rate. Map it, or set discount_rate."
            )
    fitted = fit_book(inputs, inputs.moves.last)
    history, outlooks = fitted.history, Outlooks(fitted)
    everything = last.reported if last else tables.REPORTED.frame()
    reported = everything.filter(standard=standard)
    start = opening_period(history, since, reported)
    departures = [(outlooks.departure(one), one.weight) for one in chosen]
    today = Position(
        outlooks, rules, _pools(fitted, start), history.late_stages, departures
    )
    opening = None if start is None else find_opening(today, start, reported, chosen)
    notes = [
        *words.about_the_rules(today),
        *notes,
        *(opening.notes if opening else ()),
        *words.about_the_record(today, reported, locked_through),
        *words.about_the_rates(today, chosen),
    ]
    result = _result(today, opening, chosen, everything, notes)
    is_locked = locked_through is not None and history.as_of <= locked_through
    return record.locked(result, last) if is_locked else result


def _day(name: str, given: object) -> date | None:
    try:
        return None if given is None else date.fromisoformat(str(given)[:10])
    except ValueError:
        raise ModelError(
            f"{name} must be a date, such as 2024-12-31, and is {given!r}."
        ) from None


def _pools(fitted: Fitted, since: int | None) -> Ints:
    """Those that owe or may draw at either date, or moved between them."""
    if since is None:
        return fitted.live
    then = History(fitted.inputs.moves, since, 0, with_cures=True)
    undrawn = stock.exposure(then, fitted.inputs.exposures, "undrawn_amount")
    owed = np.flatnonzero(stock.principal(then).any(axis=1) | undrawn.any(axis=1))
    moved = moves_since(fitted.history, since)["pool"].to_numpy()
    return np.unique(np.concatenate([fitted.live, owed, moved])).astype(np.int64)


def _result(
    today: Position,
    opening: Opening | None,
    scenarios: Sequence[Scenario],
    reported: pl.DataFrame,
    notes: Sequence[str],
) -> Allowance:
    history = today.fitted.history
    stages, pools = breakdown.by_stage(today), breakdown.by_pool(today)
    sums = pl.sum("gross_amount", "allowance", "overlay_amount").round(2)
    info = stages.select(sums).row(0, named=True) | words.sorted_out(notes)
    info |= {
        "as_of": history.as_of,
        "standard": today.rules.standard,
        "drawn_share": today.drawn_share,
        "is_locked": False,
    }
    moved = tables.MOVEMENTS.frame()
    if opening:
        moved = movements(opening, today)
        charged = moved.filter(~pl.col("movement").is_in(NOT_CHARGED))
        info |= {
            "since": last_day(opening.period, history.months),
            "opening_allowance": round(opening.figure.whole[0].sum(), 2),
            "is_opening_reported": opening.is_reported,
            "charge": round(charged["amount"].sum(), 2),
        }
    row = tables.INFO.from_rows([info])
    figure = stages.join(row.select("as_of", "standard", "since"), how="cross")
    figure = figure.with_columns(settings=pl.lit(record.settings_of(today)))
    return Allowance(
        info=row,
        stages=tables.STAGES.frame(stages),
        movements=moved,
        reasons=breakdown.by_reason(pools),
        segments=breakdown.by_segment(today, pools),
        scenarios=breakdown.by_scenario(today, scenarios),
        overlays=breakdown.overlays(today),
        pools=tables.POOLS.frame(pools),
        disclosure=breakdown.disclosure(today, pools),
        reported=record.with_figure(reported, figure),
    )
