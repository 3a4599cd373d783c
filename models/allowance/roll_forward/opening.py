"""Where the movements start: the figure that was reported, or else one worked out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import polars as pl

from vintagelab.models.allowance.roll_forward import record
from vintagelab.models.allowance.valuation.figure import Figure
from vintagelab.models.allowance.valuation.position import Position, Rules
from vintagelab.models.allowance.valuation.predicted import fit_book
from vintagelab.models.allowance.valuation.rates import Rates
from vintagelab.models.allowance.valuation.staging import Valuation
from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.engine.fitted import Inputs
from vintagelab.models.forecast.stress.paths import Departure, Outlooks
from vintagelab.models.forecast.stress.scenarios import Scenario
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.shared.periods import last_day, level_of


@dataclass(frozen=True)
class Opening:
    period: int
    figure: Figure
    is_reported: bool
    corrected: Floats
    """Its baseline on today's files, with the settings that it had."""
    book: Valuation
    """The same, with today's settings. Pools granted since have today's rates."""
    unwound: Rates
    """The book's rates, grown by the interest since."""
    aged: Rates
    """What its fit gives at today's ages."""
    notes: Sequence[str]


def opening_period(
    history: History, since: date | None, reported: pl.DataFrame
) -> int | None:
    """By default the last date that was reported, or else a quarter ago."""
    first, months = int(history.moves["period"].to_numpy().min()), history.months
    if since is None:
        days = set(reported["as_of"])
        known = (p for p in range(first, history.now) if last_day(p, months) in days)
        period = max(known, default=history.now - history.periods_in(3))
        return period if period >= first else None
    earliest = last_day(first, months)
    if not earliest <= since < history.as_of:
        raise ModelError(
            f"since is {since}, which is outside the book. Give a date from "
            f"{earliest}, and before {history.as_of}."
        )
    # The last period that had ended by then.
    return (level_of(since + timedelta(days=1)) - 1) // months - 1


def find_opening(
    today: Position, since: int, reported: pl.DataFrame, scenarios: Sequence[Scenario]
) -> Opening:
    history = today.fitted.history
    day = last_day(since, history.months)
    rows, notes = reported.filter(as_of=day), []
    try:
        # Nothing says that today's overlays stood then.
        rules = replace(today.rules, overlays=())
        then = _position(today, since, today.fitted.inputs, rules)
    except NotEnoughData:
        then = None
        notes.append(f"No rates can be fitted by {day}, so its book is at today's.")
    book, unwound, aged = _carried_forward(then, today, since)
    corrected = book.totals().round(2)
    if rows.height:
        figure = Figure.read(rows)
        if (settings := rows["settings"][0]) not in (None, record.settings_of(today)):
            try:
                earlier = _position(today, since, *record.restored(settings, today))
                corrected = earlier.baseline.totals().round(2)
            except ModelError:
                notes.append(
                    f"The settings of {day} no longer give a figure, so the change in "
                    "them is among the corrections."
                )
    else:
        notes.append(
            f"No allowance was recorded for {day}, so the opening is worked out from "
            "what was known then, with no overlay."
        )
        figure = Figure(corrected, corrected, 0 * corrected, 0 * corrected)
        if then:
            figure = Figure.of(_with_scenarios(then, scenarios, notes))
    is_reported = bool(rows.height)
    return Opening(since, figure, is_reported, corrected, book, unwound, aged, notes)


def _position(today: Position, since: int, inputs: Inputs, rules: Rules) -> Position:
    fitted = fit_book(inputs, since, today.fitted.history.now - since)
    return Position(Outlooks(fitted), rules, today.pool, today.late, ())


def _with_scenarios(
    then: Position, scenarios: Sequence[Scenario], notes: list[str]
) -> Position:
    departures = []
    for scenario in scenarios:
        try:
            departures.append((then.outlooks.departure(scenario), scenario.weight))
        except ModelError:
            departures.append((Departure({}), scenario.weight))
            notes.append(
                f"At the opening, the baseline stands in for {scenario.name!r}."
            )
    return replace(then, scenarios=departures)


def _carried_forward(
    then: Position | None, today: Position, since: int
) -> tuple[Valuation, Rates, Rates]:
    """The opening's book, and its rates once unwound and once aged."""
    history, now = today.fitted.history, today.baseline
    if then is None:
        return today.at(since), now.rates, now.rates
    is_old, elapsed = history.pools.vintage[today.pool] <= since, history.now - since
    book, old = then.baseline, is_old[:, None, None]
    # A loss on what is in default already is discounted only to its default.
    grown = np.ones(book.principal.shape)
    grown[:, : today.late + 1] = then.fitted.growth[today.pool, None] ** elapsed
    unwound = replace(
        book.rates, soon=book.rates.soon * grown, ever=book.rates.ever * grown
    )
    start = replace(
        book,
        shares=np.where(old, book.shares, now.shares),
        undrawn_shares=np.where(old, book.undrawn_shares, now.undrawn_shares),
        rates=book.rates.where(is_old, now.rates),
    )
    aged = then.rates(elapsed=elapsed)
    return start, unwound.where(is_old, now.rates), aged.where(is_old, now.rates)
