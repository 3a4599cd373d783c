"""Where the movements start: the figure that was reported, or else one worked out."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from vintagelab.models.allowance.roll_forward.movements import Figure
from vintagelab.models.allowance.valuation.position import Position
from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.engine.fitted import Fitted
from vintagelab.models.forecast.stress.paths import Departure, Outlooks
from vintagelab.models.forecast.stress.scenarios import Scenario
from vintagelab.models.shared.periods import last_day, level_of


@dataclass(frozen=True)
class Opening:
    figure: Figure
    position: Position | None
    is_reported: bool
    notes: Sequence[str]


def opening_period(
    history: History, since: date | None, record: pl.DataFrame
) -> int | None:
    """By default the last date that was reported, or else a quarter ago."""
    first, months = int(history.moves["period"].to_numpy().min()), history.months
    if since is None:
        earlier = record["as_of"].filter(record["as_of"] < history.as_of)
        period = history.now - history.periods_in(3)
        if len(earlier):
            period = (level_of(earlier.sort()[-1]) - 1) // months
        return period if period >= first else None
    period = (level_of(since) - 1) // months
    if not first <= period < history.now:
        raise ModelError(
            f"since is {since}, which is outside the book. Give a date from "
            f"{last_day(first, months)}, and before the period that ends on "
            f"{history.as_of}."
        )
    return period


def find_opening(
    today: Position, since: int, record: pl.DataFrame, scenarios: Sequence[Scenario]
) -> Opening:
    history = today.fitted.history
    day = last_day(since, history.months)
    reported = record.filter(as_of=day)
    try:
        outlooks = Outlooks(Fitted(today.fitted.inputs, since, history.now - since))
    except NotEnoughData:
        totals = today.at(since).totals()
        none = np.zeros_like(totals)
        figure = Figure(totals.round(2), totals, none, none)
        note = f"No rates could be fitted by {day}, so the opening has today's."
        found = Figure.read(reported) if reported.height else figure
        return Opening(found, None, bool(reported.height), [note])

    departures, notes = [], []
    for scenario in () if reported.height else scenarios:
        try:
            departures.append((outlooks.departure(scenario), scenario.weight))
        except ModelError:
            departures.append((Departure({}), scenario.weight))
            notes.append(f"The opening takes {scenario.name!r} for the baseline.")
    # Nothing says that today's overlays stood then.
    rules = today.rules.without_overlays()
    then = Position(outlooks, rules, today.pool, today.late, departures)
    if reported.height:
        return Opening(Figure.read(reported), then, True, [])
    note = (
        f"No allowance was recorded for {day}, so the opening is worked out from what "
        "was known then, with no overlay."
    )
    return Opening(Figure.of(then), then, False, [note, *notes])
