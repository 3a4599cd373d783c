"""A book as it stood at one date, with all the rates that run it off."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.forecast.book import stock
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.book.moves import Moves
from vintagelab.models.forecast.economy.series import read_macro
from vintagelab.models.forecast.engine.outlook import Horizon
from vintagelab.models.forecast.engine.run_off import lives
from vintagelab.models.forecast.rates.chain import Chain, fit_chain
from vintagelab.models.forecast.rates.hazards import Effects
from vintagelab.models.forecast.rates.links import Economy
from vintagelab.models.forecast.rates.severity import Lgd, fit_severity
from vintagelab.models.frames import Frame
from vintagelab.models.shared.arrays import Floats, Ints, Mask

SEVERITY = "severity"
"""Loss given default, which an outlook moves as it does the hazards."""


@dataclass(frozen=True)
class Inputs:
    """The frames, once read, and the arguments of `expected_loss` by the same names."""

    moves: Moves
    recoveries: pl.DataFrame | None = None
    exposures: pl.DataFrame | None = None
    drawdowns: pl.DataFrame | None = None
    economy: Frame = None
    paths: Frame = None
    macro: Sequence[str] = ()
    log: Sequence[str] = ()
    adverse: Mapping[str, str] = field(default_factory=dict)
    sensitivities: Mapping[str, float] = field(default_factory=dict)
    borrow_from: str | None = None
    lags: int | None = None
    lgd: Lgd = None
    discount_rate: float | Literal["own"] = 0.0
    horizon_months: int | None = None
    reversion_months: int | None = None
    tail_months: int | None = None
    lending_months: int = 0
    card_months: int = 36
    drawn_share: float | None = None


class Fitted:
    """Arrays are by pool, and some then by the states of `book.stock`."""

    def __init__(self, inputs: Inputs, now: int, elapsed: int = 0) -> None:
        """Its horizon is long enough to be read from `elapsed` periods later too."""
        self.inputs, self.elapsed = inputs, elapsed
        self.history = history = History(inputs.moves, now, inputs.tail_months, True)
        if not inputs.moves.has_balances:
            raise ModelError(
                "Expected loss needs balances. Map the tape's `principal`."
            )
        self.economy = self._economy()
        self.chain = self._chain()
        self.severity = fit_severity(
            history, inputs.lgd, inputs.recoveries, self.economy
        )
        self.principal = stock.principal(history)
        self.performing = history.late_stages + 1
        """How many states are not default."""

    def _chain(self) -> Chain:
        check_defaults(self.history)
        return fit_chain(self.history, proposers=self.economy.proposers())

    def _economy(self) -> Economy:
        inputs, months, now = self.inputs, self.history.months, self.history.now
        frame, industry = inputs.economy, None
        series = read_macro(
            frame, inputs.macro, inputs.log, inputs.adverse, months, now
        )
        if name := inputs.borrow_from:
            (industry,) = read_macro(frame, [name], (), {name: "up"}, months, now)
        return Economy(series, 12 // months, inputs.sensitivities, industry)

    @cached_property
    def effects(self) -> dict[str, Effects]:
        """Of each hazard, and of loss given default."""
        found = {name: hazard.effects for name, hazard in self.chain.hazards.items()}
        none = np.zeros(self.history.now - int(self.history.vintages[0]) + 1)
        return found | {SEVERITY: Effects(none, none, none, link=self.severity.link)}

    @cached_property
    def horizon(self) -> Horizon:
        history = self.history
        lending = history.periods_in(self.inputs.lending_months)
        pools = np.flatnonzero(history.pools.vintage <= history.now)
        age = history.now - history.pools.vintage[pools]
        newest = np.minimum(age, -lending) if lending else age
        left = np.minimum(
            lives(history, self.chain, pools, newest), self.card_life[pools] + lending
        )
        return Horizon(history, max(int(left.max()), 1) + self.elapsed, lending)

    @cached_property
    def live(self) -> Ints:
        """The pools that owe anything, or may draw."""
        return np.flatnonzero(self.principal.any(axis=1) | self.undrawn.any(axis=1))

    def exposure(self, column: str) -> Floats:
        return stock.exposure(self.history, self.inputs.exposures, column)

    @cached_property
    def undrawn(self) -> Floats:
        return self.exposure("undrawn_amount")

    @cached_property
    def is_card(self) -> Mask:
        rows, found = self.inputs.exposures, np.zeros(len(self.history.pools), bool)
        if rows is not None:
            cards = rows.filter(pl.col("cards") > 0)
            found[self.history.pools.place(cards)["pool"].to_numpy()] = True
        return found

    @cached_property
    def card_life(self) -> Floats:
        periods = self.history.periods_in(self.inputs.card_months)
        return np.where(self.is_card, periods, np.inf)

    @cached_property
    def drawn_share(self) -> float:
        """Of its undrawn limit, what a card draws in the year before it defaults."""
        if self.inputs.drawn_share is not None:
            return self.inputs.drawn_share
        rows = self.inputs.drawdowns
        if rows is None:
            return 0
        rows = rows.filter(pl.col("period") <= self.history.now)
        undrawn = float(rows["undrawn_amount"].sum())
        return float(rows["drawn_amount"].sum()) / undrawn if undrawn else 0

    @cached_property
    def discount_rate(self) -> Floats:
        """A year, compounded. A pool with no rate of its own takes the book's."""
        pools, given = self.history.pools, self.inputs.discount_rate
        if given != "own":
            return np.full(len(pools), float(given))
        rates, loans = map(pools.numbers, ("interest_rate", "loans"))
        is_known = ~np.isnan(rates)
        if not is_known.any():
            raise ModelError(
                "Discounting at each pool's own rate needs `interest_rate` on the "
                "loans. Map it, or set discount_rate to a number."
            )
        usual = np.average(rates[is_known], weights=loans[is_known])
        return np.asarray((1 + np.where(is_known, rates, usual) / 12) ** 12 - 1)

    @cached_property
    def growth(self) -> Floats:
        """What 1 grows to in a period, at the discount rate."""
        return (1 + self.discount_rate) ** (self.history.months / 12)

    @cached_property
    def discounted(self) -> tuple[Floats, Floats]:
        return self.severity.discounted(self.growth)


def check_defaults(history: History) -> None:
    if not history.default_size:
        raise NotEnoughData(
            "No loan that was seen to perform has defaulted, so there is nothing to "
            "forecast from. Load a longer history."
        )
