"""From the opening allowance to the closing one, changing one thing at a time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from vintagelab.models.allowance import tables
from vintagelab.models.allowance.roll_forward.flows import Line, flow_lines
from vintagelab.models.allowance.roll_forward.opening import Opening
from vintagelab.models.allowance.valuation.figure import Figure
from vintagelab.models.allowance.valuation.position import Position
from vintagelab.models.allowance.valuation.staging import Valuation
from vintagelab.models.errors import ModelError
from vintagelab.models.shared.arrays import Floats

# Not charged to income: write-offs use the allowance up, and recoveries refill it.
NOT_CHARGED = ("opening", "write_offs", "recoveries", "closing")
# What cannot happen under each standard.
_LEFT_OUT = {"ifrs9": ("expected_recoveries",), "cecl": ("transfers", "restaging")}


def movements(opening: Opening, today: Position) -> pl.DataFrame:
    before, after = opening.figure, Figure.of(today)
    start = opening.book.totals().round(2)
    scenarios = after.modelled - after.baseline - (before.modelled - before.baseline)
    lines = {
        "opening": before.whole,
        "corrections": opening.corrected - before.baseline,
        "settings": start - opening.corrected,
        **_of_the_baseline(opening, today),
        "scenarios": scenarios,
        "expected_recoveries": before.recoverable - after.recoverable,
        "overlays": after.overlay - before.overlay,
        "closing": after.whole,
    }
    names = [name for name in lines if name not in _LEFT_OUT[today.rules.standard]]
    return tables.MOVEMENTS.from_rows(
        [
            {
                "stage": stage,
                "ordering": ordering,
                "movement": name,
                # Adding 0 takes the sign off a zero.
                "amount": round(lines[name][0, place], 2) + 0,
                "gross_amount": round(lines[name][1, place], 2) + 0,
            }
            for place, stage in enumerate(today.weighted.stages)
            for ordering, name in enumerate(names)
        ]
    )


def _of_the_baseline(opening: Opening, today: Position) -> dict[str, Floats]:
    """What moved the model's figure with no scenario, in whole cents."""
    lines: dict[str, Floats] = {}
    for name, amounts in (*_events(opening, today), *_revaluations(opening, today)):
        lines[name] = lines.get(name, 0) + amounts
    levels = np.cumsum([opening.book.totals(), *lines.values()], axis=0)
    end = today.baseline.totals()
    if (gap := np.abs(levels[-1] - end).max()) > 0.01 + 1e-9 * np.abs(levels).max():
        raise ModelError(
            f"The movements miss the closing figure by {gap:,.2f}, since the cells' "
            "opening amounts are not their earlier closing ones. Read them all from "
            "model_inputs.forecast_cells."
        )
    # Rounding the running total keeps the sum exact.
    levels[-1] = end
    return dict(zip(lines, np.diff(levels.round(2), axis=0), strict=True))


def _events(opening: Opening, today: Position) -> Iterator[Line]:
    history, since = today.fitted.history, opening.period
    yield from flow_lines(history, since, today.pool, opening.book)
    received = today.fitted.severity.recoveries.received[since - history.now :]
    recovered = np.zeros_like(opening.figure.whole)
    recovered[0, -1] = round(received.sum(), 2)
    yield "recoveries", recovered
    yield "recoveries_released", -recovered


def _revaluations(opening: Opening, today: Position) -> Iterator[Line]:
    """Of today's principal, from the opening's rates and stages to today's."""
    now = today.baseline
    book = replace(opening.book, principal=now.principal)
    for name, changed in (
        ("undrawn_limits", limits := replace(book, undrawn=now.undrawn)),
        ("unwinding", replace(limits, rates=opening.unwound)),
        ("ageing", replace(limits, rates=opening.aged)),
    ):
        yield name, changed.totals() - book.totals()
        book = changed
    restaged = book.staged_as(now)
    carried = _carried(book, restaged)
    yield "transfers", carried - book.totals()
    yield "restaging", restaged.totals() - carried
    yield "fitted_rates", now.totals() - restaged.totals()


def _carried(book: Valuation, restaged: Valuation) -> Floats:
    """The totals if what changes stage takes along the allowance that it had."""
    moved = np.maximum(restaged.exposure - book.exposure, 0)
    left = np.maximum(book.exposure - restaged.exposure, 0)
    taken = left * book.unit
    rate = taken.sum(axis=2) / np.maximum(left.sum(axis=2), 1e-300)
    allowance = book.allowance - taken + moved * rate[..., None]
    return np.array([book.by_stage(allowance), book.by_stage(restaged.gross)])
