"""The allowance at the book's last date, and its movements since an earlier one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, Literal

import numpy as np
import polars as pl

from vintagelab.models.allowance import breakdown, tables
from vintagelab.models.allowance.result import Allowance
from vintagelab.models.allowance.roll_forward.flows import moves_since
from vintagelab.models.allowance.roll_forward.movements import NOT_CHARGED, movements
from vintagelab.models.allowance.roll_forward.opening import (
    find_opening,
    opening_period,
)
from vintagelab.models.allowance.valuation.overlays import check_matches, read_overlays
from vintagelab.models.allowance.valuation.position import Position, Rules
from vintagelab.models.allowance.valuation.staging import Standard
from vintagelab.models.errors import ModelError, check_choice
from vintagelab.models.forecast.book import stock
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.engine.book_loss import book_loss
from vintagelab.models.forecast.engine.fitted import Fitted
from vintagelab.models.forecast.loss import words
from vintagelab.models.forecast.loss.arguments import read_inputs
from vintagelab.models.forecast.rates.severity import Lgd
from vintagelab.models.forecast.stress.paths import Outlooks
from vintagelab.models.forecast.stress.scenarios import Scenario, read_scenarios
from vintagelab.models.frames import Frame, rereadable
from vintagelab.models.shared.arguments import check_number
from vintagelab.models.shared.arrays import Ints
from vintagelab.models.shared.periods import last_day
from vintagelab.models.shared.threads import one_thread

_WARNING = "Warning: "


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
        since: The date that the movements start from. By default, the last one
            recorded, or else a quarter ago.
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
        NotEnoughData: The tape has no defaults, or no losses and no `lgd` is given.
        ModelError: An argument, a scenario or an overlay is not valid.
    """
    check_choice("standard", standard, ["ifrs9", "cecl"])
    check_number("sicr_multiple", sicr_multiple, "above 1", lambda x: x > 1)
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
            notes.append(f"{_WARNING}the loans have no interest_rate to discount at.")
    fitted = Fitted(inputs, inputs.moves.last)
    history, outlooks = fitted.history, Outlooks(fitted)
    record = last.reported if last else tables.REPORTED.frame()
    start = opening_period(history, since, record.filter(standard=standard))
    departures = [(outlooks.departure(one), one.weight) for one in chosen]
    pool = _pools(fitted, start)
    today = Position(outlooks, rules, pool, history.late_stages, departures)
    for overlay in rules.overlays:
        check_matches(overlay, history, pool, today.weighted)
    result = _result(today, chosen, start, record, notes)
    if locked_through is None or history.as_of > locked_through:
        return result
    return _locked(result, last)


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
    scenarios: Sequence[Scenario],
    since: int | None,
    record: pl.DataFrame,
    notes: list[str],
) -> Allowance:
    history, standard = today.fitted.history, today.rules.standard
    stages, pools = breakdown.by_stage(today), breakdown.by_pool(today)
    sums = pl.sum("gross_amount", "allowance", "overlay_amount").round(2)
    info = stages.select(sums).row(0, named=True)
    moved = tables.MOVEMENTS.frame()
    if since is not None:
        opening = find_opening(
            today, since, record.filter(standard=standard), scenarios
        )
        moved = movements(opening.figure, opening.position, today, since)
        charged = moved.filter(~pl.col("movement").is_in(NOT_CHARGED))
        notes = [*notes, *opening.notes]
        info |= {
            "since": last_day(since, history.months),
            "opening_allowance": round(opening.figure.whole[0].sum(), 2),
            "is_opening_reported": opening.is_reported,
            "charge": round(charged["amount"].sum(), 2),
        }
    notes = [*_rules(today), *notes, *_engine(today, scenarios)]
    warnings = [n.removeprefix(_WARNING) for n in notes if n.startswith(_WARNING)]
    info |= {
        "as_of": history.as_of,
        "standard": standard,
        "drawn_share": today.fitted.drawn_share * today.rules.counts_undrawn,
        "is_locked": False,
        "assumptions": "\n".join(n for n in notes if not n.startswith(_WARNING)),
        "warnings": "\n".join(w[0].upper() + w[1:] for w in warnings) or None,
    }
    own = stages.with_columns(as_of=history.as_of, standard=pl.lit(standard))
    is_other = (pl.col("as_of") != history.as_of) | (pl.col("standard") != standard)
    reported = pl.concat([record.filter(is_other), tables.REPORTED.frame(own)])
    return Allowance(
        info=tables.INFO.from_rows([info]),
        stages=tables.STAGES.frame(stages),
        movements=moved,
        reasons=breakdown.by_reason(pools),
        segments=breakdown.by_segment(today, pools),
        scenarios=breakdown.by_scenario(today, scenarios),
        overlays=breakdown.overlays(today),
        pools=tables.POOLS.frame(pools),
        disclosure=breakdown.disclosure(today, pools),
        reported=reported.sort(tables.REPORTED.key),
    )


def _locked(result: Allowance, last: Allowance | None) -> Allowance:
    """The first figure for a locked date stands, with a note of today's."""
    info = result.info.row(0, named=True)
    same = {"as_of": info["as_of"], "standard": info["standard"]}
    recorded = last.reported.filter(**same) if last else tables.REPORTED.frame()
    if not last or recorded.is_empty():
        return replace(result, info=result.info.with_columns(is_locked=True))
    figure = round(recorded["allowance"].sum(), 2)
    if last.info.filter(**same).is_empty():
        raise ModelError(
            f"The allowance for {info['as_of']} is locked at {figure:,.2f}, and a "
            "later one has been worked out since. It is in the table `reported`. "
            "Lower locked_through to work it out again."
        )
    lines = (last.info["warnings"][0] or "").splitlines()
    lines = [line for line in lines if not line.startswith("The figure is locked")]
    if figure != info["allowance"]:
        lines.append(
            f"The figure is locked at {figure:,.2f}. On today's files and settings it "
            f"would be {info['allowance']:,.2f}, which the next movements will show."
        )
    warnings = pl.lit("\n".join(lines) or None, pl.String)
    return replace(last, info=last.info.with_columns(is_locked=True, warnings=warnings))


def _rules(today: Position) -> Iterator[str]:
    rules, history = today.rules, today.fitted.history
    yield "This is a calculation for accountants to review. It claims no compliance."
    if rules.standard == "ifrs9":
        has_pd = history.pools.table["predicted_pd"].count()
        yield (
            "Stage 2 is over 30 days late, forborne, or in a pool whose defaults to "
            f"come are {rules.sicr_multiple:g} times those expected at granting, by "
            + ("its predicted PD." if has_pd else "the book's record until then.")
        )
    elif today.fitted.undrawn.any() and not rules.counts_undrawn:
        yield "Undrawn limits are left out, as the lender can cancel them."
    for overlay in rules.overlays:
        if overlay.has_expired(history):
            yield (
                f"{_WARNING}overlay {overlay.name!r} expired on {overlay.expires}, and "
                "is left out."
            )


def _engine(today: Position, scenarios: Sequence[Scenario]) -> Iterator[str]:
    amounts = book_loss(today.fitted, today.outlooks.outlook()).by_pool
    yield from words.assumptions(today.fitted, {k: v.sum() for k, v in amounts.items()})
    departures = [departure for departure, _ in today.scenarios]
    pairs = list(zip(scenarios, departures, strict=True))
    yield from words.about_scenarios(today.outlooks, pairs)
