"""From the opening allowance to the closing one, changing one thing at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from vintagelab.models.allowance import tables
from vintagelab.models.allowance.roll_forward.flows import Line, flow_lines
from vintagelab.models.allowance.valuation.position import Position
from vintagelab.models.allowance.valuation.rates import Rates
from vintagelab.models.allowance.valuation.staging import Valuation
from vintagelab.models.errors import ModelError
from vintagelab.models.shared.arrays import Floats

# Neither is charged to income: one uses the allowance up, and the other refills it.
NOT_CHARGED = ("opening", "write_offs", "recoveries", "closing")
_PARTS = ("allowance", "gross_amount", "baseline_allowance", "baseline_gross_amount")


@dataclass(frozen=True)
class Figure:
    """An allowance in its parts. Each is by stage, and has a row of gross amounts."""

    whole: Floats
    baseline: Floats
    overlay: Floats
    recoverable: Floats

    @classmethod
    def of(cls, position: Position) -> Self:
        book = position.weighted
        overlay = _of_allowance(book.by_stage(position.overlay)).round(2)
        recoverable = np.zeros_like(overlay)
        recoverable[0, -1] = round(position.recoverable, 2)
        whole = (book.totals().round(2) + overlay - recoverable).round(2)
        return cls(whole, position.baseline.totals(), overlay, recoverable)

    @classmethod
    def read(cls, rows: pl.DataFrame) -> Self:
        parts = rows.sort("stage").select(
            *_PARTS, "overlay_amount", "recoverable_amount"
        )
        found = parts.to_numpy().T
        return cls(found[:2], found[2:4], *map(_of_allowance, found[4:]))

    def columns(self) -> dict[str, Floats]:
        parts = dict(zip(_PARTS, [*self.whole, *self.baseline], strict=True))
        return parts | {
            "overlay_amount": self.overlay[0],
            "recoverable_amount": self.recoverable[0],
        }

    @property
    def scenarios(self) -> Floats:
        """What weighting over them adds to the baseline."""
        return self.whole - self.baseline - self.overlay + self.recoverable


def movements(
    opening: Figure, then: Position | None, today: Position, since: int
) -> pl.DataFrame:
    """`then` is the opening worked out again. It is None if it cannot be fitted."""
    closing = Figure.of(today)
    lines: dict[str, Floats] = {}
    for name, amounts in _lines(opening, closing, then, today, since):
        lines[name] = lines.get(name, 0) + amounts
    levels = opening.whole + np.cumsum(list(lines.values()), axis=0)
    gap = np.abs(levels[-1] - closing.whole).max()
    if gap > 0.01 + 1e-9 * np.abs(levels).max():
        raise ModelError(
            f"The movements miss the closing figure by {gap:,.2f}, since the cells' "
            "opening amounts are not their earlier closing ones. Read them all from "
            "model_inputs.forecast_cells."
        )
    # Rounding the running total keeps the sum exact.
    levels = np.array([opening.whole, *levels[:-1].round(2), closing.whole])
    names = ["opening", *lines, "closing"]
    amounts = np.array([levels[0], *np.diff(levels, axis=0).round(2) + 0.0, levels[-1]])
    return tables.MOVEMENTS.from_rows(
        [
            {
                "stage": stage,
                "ordering": ordering,
                "movement": name,
                "amount": amounts[ordering, 0, place],
                "gross_amount": amounts[ordering, 1, place],
            }
            for place, stage in enumerate(today.weighted.stages)
            for ordering, name in enumerate(names)
        ]
    )


def _lines(
    opening: Figure, closing: Figure, then: Position | None, today: Position, since: int
) -> Iterator[Line]:
    history, now = today.fitted.history, today.baseline
    start, aged = opening_book(then, today, since)
    yield "corrections", start.totals() - opening.baseline
    yield from flow_lines(history, since, today.pool, start)
    received = today.fitted.severity.recoveries.received[since - history.now :].sum()
    recovered = np.zeros_like(opening.whole)
    recovered[0, -1] = received
    yield "recoveries", recovered
    yield "recoveries_released", -recovered

    book = start.but(principal=now.principal)
    is_old = history.pools.vintage[today.pool] <= since
    growth = (then or today).fitted.growth[today.pool] ** (history.now - since)
    grown = np.ones(book.principal.shape)
    grown[:, : today.late + 1] = np.where(is_old, growth, 1)[:, None]
    rates = book.rates
    unwound = Rates(rates.soon * grown, rates.ever * grown, rates.defaulting)
    for name, changes in (
        ("undrawn_limits", {"undrawn": now.undrawn}),
        ("unwinding", {"rates": unwound}),
        ("ageing", {"rates": aged}),
    ):
        before, book = book, book.but(**changes)
        yield name, book.totals() - before.totals()
    restaged = book.but(shares=now.shares)
    carried = (book.shares * book.unit).sum(axis=2, keepdims=True) * restaged.exposure
    moved = np.array([book.by_stage(carried), restaged.totals()[1]])
    yield "transfers", moved - book.totals()
    yield "restaging", restaged.totals() - moved
    yield "fitted_rates", now.totals() - restaged.totals()
    yield "scenarios", closing.scenarios - opening.scenarios
    yield "expected_recoveries", opening.recoverable - closing.recoverable
    yield "overlays", closing.overlay - opening.overlay


def opening_book(
    then: Position | None, today: Position, since: int
) -> tuple[Valuation, Rates]:
    """The book at `since`, and its rates at today's ages. Newer pools have today's."""
    history, now = today.fitted.history, today.baseline
    if then is None:
        return today.at(since), now.rates
    is_old = history.pools.vintage[today.pool] <= since
    book, aged = then.baseline, then.rates(elapsed=history.now - since)
    shares = np.where(is_old[:, None, None], book.shares, now.shares)
    start = book.but(shares=shares, rates=book.rates.where(is_old, now.rates))
    return start, aged.where(is_old, now.rates)


def _of_allowance(amounts: Floats) -> Floats:
    return np.array([amounts, np.zeros_like(amounts)])
