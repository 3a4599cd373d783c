"""The allowance's assumptions and warnings, a sentence each."""

from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from vintagelab.models.allowance.roll_forward.record import is_closed
from vintagelab.models.allowance.valuation.position import Position
from vintagelab.models.allowance.valuation.predicted import Predicted
from vintagelab.models.forecast.engine.book_loss import book_loss
from vintagelab.models.forecast.loss import words
from vintagelab.models.forecast.loss.notes import (
    WARNING,
    assumptions_among,
    warnings_among,
)
from vintagelab.models.forecast.rates.chain import SLIP
from vintagelab.models.forecast.stress.scenarios import Scenario


def sorted_out(notes: Sequence[str]) -> dict[str, str | None]:
    """The columns `assumptions` and `warnings`."""
    return {
        "assumptions": "\n".join(assumptions_among(notes)),
        "warnings": "\n".join(warnings_among(notes)) or None,
    }


def about_the_rules(today: Position) -> Iterator[str]:
    rules, history = today.rules, today.fitted.history
    yield "This is a calculation for accountants to review. It claims no compliance."
    if rules.standard == "ifrs9":
        has_pd = history.pools.table["predicted_pd"].count()
        yield (
            "Stage 2 is over 30 days late, forborne, or in a pool whose defaults to "
            f"come are {rules.sicr_multiple:g} times those expected at granting, by "
            + ("its predicted PD." if has_pd else "the book's record until then.")
        )
        if history.book.is_reconstructed:
            yield (
                f"{WARNING}the history is rebuilt from outcomes, so no loan is in "
                "stage 2 for its arrears. Load snapshots, or add an overlay."
            )
    elif today.fitted.undrawn.any() and not rules.counts_undrawn:
        yield "Undrawn limits are left out, as the lender can cancel them."
    for overlay, added in zip(rules.overlays, today.overlays, strict=True):
        if overlay.has_expired(history):
            yield (
                f"{WARNING}overlay {overlay.name!r} expired on {overlay.expires}, and "
                "is left out. Extend it, or remove it."
            )
        elif added.sum() > today.weighted.exposure[added > 0].sum():
            yield f"{WARNING}overlay {overlay.name!r} is more than all that it covers."


def about_the_record(
    today: Position, reported: pl.DataFrame, locked_through: date | None
) -> Iterator[str]:
    day = today.fitted.history.as_of
    if is_closed(reported, day):
        figure = reported.filter(as_of=day)["allowance"].sum()
        yield (
            f"{WARNING}a later allowance opens with the {figure:,.2f} that was "
            f"recorded for {day}, so that stays in the record."
        )
    if locked_through and locked_through < min([day, *reported["as_of"]]):
        yield (
            f"{WARNING}locked_through is {locked_through}, and no figure was recorded "
            "by then. The record is kept in the warehouse, under the model's name."
        )


def about_the_rates(today: Position, scenarios: Sequence[Scenario]) -> Iterator[str]:
    fitted = today.fitted
    if isinstance(fitted, Predicted):
        yield (
            f"{WARNING}no loan that was seen to perform has defaulted, so the figure "
            "rests on predicted_pd and lgd alone. Each PD holds for life, late loans "
            "have it too, and none prepays."
        )
        if fitted.economy.series and not fitted.effects[SLIP].link.parts:
            yield f"{WARNING}no macro scenario can move it. Set sensitivities."
    else:
        amounts = book_loss(fitted, today.outlooks.outlook()).by_pool
        yield from words.assumptions(fitted, {k: v.sum() for k, v in amounts.items()})
    departures = [departure for departure, _ in today.scenarios]
    pairs = list(zip(scenarios, departures, strict=True))
    yield from words.about_scenarios(today.outlooks, pairs)
