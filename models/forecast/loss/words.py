"""The assumptions behind an expected loss, and its link to the economy, in words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.economy.link import Part
from vintagelab.models.forecast.economy.path_table import read_path
from vintagelab.models.forecast.engine.fitted import SEVERITY, Fitted
from vintagelab.models.forecast.engine.outlook import HOLD_MONTHS
from vintagelab.models.forecast.loss.notes import WARNING
from vintagelab.models.forecast.rates.chain import PREPAY, ROLL, ROLL_ON, SLIP
from vintagelab.models.forecast.stress.paths import (
    HIGHEST_MULTIPLE,
    REVERSION_MONTHS,
    Departure,
    Outlooks,
)
from vintagelab.models.forecast.stress.scenarios import Scenario

_MOVED = {
    SLIP: ("default", "more defaults"),
    ROLL: ("rolling", "more loans going from one month late to two"),
    ROLL_ON: ("rolling_on", "more of the later ones falling further behind"),
    PREPAY: ("prepayment", "less prepayment"),
    SEVERITY: ("loss_given_default", "more lost of each default"),
}
_FORMS = {
    "level": "",
    "since_granting": " than at granting",
    "yearly_change": " in a year",
}


def link_rows(fitted: Fitted) -> Iterator[dict[str, Any]]:
    for name, effects in fitted.effects.items():
        moves, outcome = _MOVED[name]
        for part in effects.link.parts:
            term, series = part.term, part.term.series
            multiple = float(np.exp(term.sign * part.slope * series.unit))
            lag = term.lag * fitted.history.months * (term.form == "level")
            later = f", {lag} months later" * bool(lag)
            yield {
                "moves": moves,
                "series": series.name,
                "term": term.form,
                "lag_months": lag,
                "adverse": "up" if series.sign > 0 else "down",
                "is_log": series.is_log,
                "coefficient": term.sign * series.sign * part.slope,
                "std_error": part.error,
                "multiple": multiple,
                "source": part.source,
                "sentence": f"{series.words[0].upper()}{series.words[1:]}"
                f"{_FORMS[term.form]}, {abs(multiple - 1):.1%} {outcome}{later}.",
            }


def assumptions(fitted: Fitted, total: Mapping[str, float]) -> Iterator[str]:
    history, inputs = fitted.history, fitted.inputs
    if history.book.is_reconstructed or not history.late_stages:
        yield "The source shows no arrears before default, so none are allowed for."
    else:
        yield "Each pool starts from today's arrears."
    yield from _about_the_tapes(history)
    if attributes := list(history.pools.attributes):
        yield f"Risk differs by term, age, vintage, {', '.join(attributes)}."
    slip = fitted.effects[SLIP]
    if slip.period.any():
        yield (
            f"With no scenario, defaults hold last year's level for {HOLD_MONTHS} "
            "months, and then halve their distance from the long run each year. "
            "Prepayment holds it throughout."
        )
    else:
        yield "The book is too young or small to show period or vintage effects."
    yield from _about_the_tail(fitted, total)
    yield from _about_severity(fitted)
    if fitted.is_card.any():
        yield (
            f"Cards are followed for {inputs.card_months} months, and default on their "
            f"balance and {fitted.drawn_share:.0%} of their undrawn limit."
        )
    if inputs.discount_rate == "own":
        yield "Losses and recoveries are discounted at each pool's own interest rate."
    elif inputs.discount_rate:
        yield f"Losses are discounted at {inputs.discount_rate:.2%} a year."
    yield from _about_the_link(fitted)


def about_scenarios(
    outlooks: Outlooks, scenarios: Sequence[tuple[Scenario, Departure]]
) -> Iterator[str]:
    fitted = outlooks.fitted
    inputs, months = fitted.inputs, fitted.history.months
    if any(scenario.sources for scenario, _ in scenarios) or inputs.horizon_months:
        back = (
            REVERSION_MONTHS
            if inputs.reversion_months is None
            else inputs.reversion_months
        )
        yield (
            f"When a path ends, it returns to the baseline over {back} months. After "
            "any horizon, so does the baseline to the long run."
        )
    names = dict.fromkeys(one.path for one, _ in scenarios if one.path)
    if coarse := [
        repr(name)
        for name in names
        if any(one.step > months for one in read_path(inputs.paths, name, inputs.macro))
    ]:
        yield (
            f"Paths with longer periods than the book's ({', '.join(coarse)}) are "
            "filled in by the smoothest line that has each value as its period's mean."
        )
    for scenario, departure in scenarios:
        defaulting = (fitted.effects.get(name) for name in (SLIP, ROLL, ROLL_ON))
        parts = [part for one in defaulting if one for part in one.link.parts]
        if beyond := {
            p.term.series.name for p in parts if _leaves(fitted, p, departure)
        }:
            yield (
                f"{WARNING}{scenario.name!r} takes {', '.join(sorted(beyond))} beyond "
                "what the book has seen, so its loss is an extrapolation."
            )
        if outlooks.is_capped(departure):
            yield (
                f"{WARNING}in {scenario.name!r}, defaults are capped at "
                f"{HIGHEST_MULTIPLE} times today's or the long run's."
            )


def _leaves(fitted: Fitted, part: Part, departure: Departure) -> bool:
    if not departure.future or not len(fitted.live):
        return False
    vintage = np.unique(fitted.history.pools.vintage[fitted.live])[:, None]
    series = departure.future[part.term.series.name]
    periods = np.arange(fitted.history.now + 1, series.last + 1)
    low, high = part.reach
    values = part.term.values(vintage, periods, departure.future)
    # A path in other units than its history may look mild. That shows at once.
    best = values[:, : 12 // fitted.history.months].min()
    return bool(max(values.max() - high, low - best) > 0.1 * (high - low))


def _about_the_tapes(history: History) -> Iterator[str]:
    if (longest := round(history.spans.max())) > 1:
        yield (
            f"Tapes are up to {longest * history.months} months apart. What changed "
            "between two is spread evenly over that time."
        )
    open_loans, seen = history.reported
    if seen.sum() < 0.9 * open_loans[seen > 0].sum():
        yield (
            f"{WARNING}some loans are missing from tapes that others are in, as when "
            "one lender reports less often. Their segments' share of the loss is "
            "unreliable. Set the book's frequency to the slowest tape's."
        )


def _about_the_tail(fitted: Fitted, total: Mapping[str, float]) -> Iterator[str]:
    history, tail = fitted.history, fitted.inputs.tail_months
    oldest = f"{history.oldest * history.months} months, the oldest age seen"
    share = total["tail_loss"] / total["loss_lifetime"] if total["loss_lifetime"] else 0
    if tail == 0:
        yield f"No default is counted past {oldest}."
    elif share >= 0.005:
        end = "to the end of the contract" if tail is None else f"for {tail} months"
        yield (
            f"Past {oldest}, defaults are assumed to go on {end}. {share:.0%} of "
            "lifetime loss rests on that."
        )
    if total["uncovered_amount"] > 0.01 * total["performing_amount"]:
        share = total["uncovered_amount"] / total["performing_amount"]
        yield (
            f"{WARNING}{share:.0%} of performing principal is still owed at the end, "
            "so lifetime loss is understated."
        )


def _about_severity(fitted: Fitted) -> Iterator[str]:
    severity = fitted.severity
    if severity.is_given.all():
        yield "Loss given default is as set, after any cures and recoveries."
        return
    if severity.recoveries.share.any():
        share = np.average(
            severity.recovered, weights=fitted.principal.sum(axis=1) + 1e-9
        )
        yield f"Loss given default is the tape's. {share:.0%} of write-offs come back."
        if severity.recoveries.has_undated:
            yield (
                "Recoveries with no date are taken to be complete, so any that are "
                "still coming in make the loss too high."
            )
    else:
        yield "Loss given default is the tape's, which shows no recoveries."
    presumed, lost = fitted.history.moves.select(
        pl.sum("presumed_lost_amount", "lost_amount")
    ).row(0)
    if presumed > 0.01 * lost:
        yield (
            f"{WARNING}{presumed / lost:.0%} of the losses behind loss given default "
            "are only presumed, as loans vanished or were sold with no price. Set lgd."
        )


def _about_the_link(fitted: Fitted) -> Iterator[str]:
    series = fitted.economy.series
    if not series:
        yield "No macro series is used."
        return
    parts = [part for one in fitted.effects.values() for part in one.link.parts]
    moved = {name for name, effects in fitted.effects.items() if effects.link.parts}
    if moved.isdisjoint((SLIP, ROLL, ROLL_ON)):
        yield (
            f"{WARNING}the book shows no link from {', '.join(s.name for s in series)} "
            "to defaults, so a macro scenario cannot move them. Set sensitivities by "
            "hand, or borrow_from a longer series such as the industry's charge-offs."
        )
    used = {part.term.series.name for part in parts}
    if used and (idle := [one.name for one in series if one.name not in used]):
        yield f"Beside the other series, {', '.join(idle)} made no difference."
    for one in series:
        if one.name in used and not one.is_sign_known:
            way = "rise" if one.sign > 0 else "fall"
            yield (
                f"A {way} in {one.name} is taken to be bad, from the data. To say so, "
                "list it in adverse."
            )
    if floored := sorted({p.term.series.name for p in parts if p.term.floor == 0}):
        yield f"A year in which {', '.join(floored)} improves counts as a steady one."
    if any(part.term.form == "yearly_change" for part in parts):
        yield (
            "From a year ahead, a series' yearly change is taken as its mean since "
            "today, so that a worse path never costs less."
        )
