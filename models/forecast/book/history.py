"""What was known of a book at one date, as arrays by term, vintage and age."""

from functools import cached_property

import numpy as np
import polars as pl

from vintagelab.models.apc.inputs.timeline import Timeline
from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arrays import Floats, Ints, Mask

# Stages from 0 up count months late, and those below 0 periods in default. OUTSIDE is
# the stage of a loan that has yet to enter the book, or has left it.
IN_DEFAULT, OUTSIDE = -1, np.iinfo(np.int32).min
# Only this many terms are kept, the commonest. Each other one joins the nearest.
MAX_TERMS = 12

_DATES = ("vintage", "first_seen", "period")
_STAGES = ("from_stage", "to_stage")
_FLAGS = ("has_defaulted", "is_new_default", "is_reconstructed")
_AMOUNTS = ("opening_amount", "closing_amount", "default_amount", "default_squares")
_LOSSES = ("lost_amount", "presumed_lost_amount")
_SIZED = "has_original_principal"
_OTHERS = ("term_months", "loans", "interest_rate", "months_per_period")


def read_moves(frame: Frame, *, of_granted: bool = False) -> pl.DataFrame:
    """The rows of `model_inputs.forecast_cells`, with dates as counts of periods.

    For shares `of_granted`, a book with cards goes by count: they have no such amount.
    """
    keys = [*_DATES, "term_months", *_STAGES, *_FLAGS]
    moves = to_polars(frame, [*keys, *_AMOUNTS, *_LOSSES, *_OTHERS], [_SIZED])
    if moves.is_empty():
        raise NotEnoughData(
            "There are no loans to forecast. Load a tape, or complete a triangle with "
            'kind = "forecast.triangle".'
        )
    for name in _DATES:
        if moves[name].dtype not in (pl.Date, pl.Datetime) or moves[name].has_nulls():
            raise ModelError(f"Column {name!r} must hold a date in every row.")
    loans, stages = pl.col("loans"), pl.col(_STAGES).cast(pl.Int64)
    if moves["is_reconstructed"].any():
        # A rebuilt loan is late only if it never pays again, so lateness is hindsight.
        stages = stages.clip(upper_bound=0)
    has_balances = bool(moves["opening_amount"].count())
    if of_granted and _SIZED in moves.columns and not moves[_SIZED].all():
        has_balances = False
    if not has_balances:
        moves = moves.with_columns(
            opening_amount=loans,
            closing_amount=loans * pl.col("to_stage").is_not_null(),
            default_amount=loans * pl.col("is_new_default"),
            default_squares=loans * pl.col("is_new_default"),
        )
    return moves.with_columns(
        period_count(pl.col(_DATES), int(moves["months_per_period"][0])),
        stages.fill_null(OUTSIDE),
        pl.col("term_months").cast(pl.Int64).fill_null(0),
        pl.col(*_AMOUNTS, *_LOSSES, "loans").cast(pl.Float64).fill_null(0),
        pl.col("interest_rate").cast(pl.Float64),
        has_balances=has_balances,
    ).sort(keys)


def period_count(days: pl.Expr, months: int) -> pl.Expr:
    month = days.dt.strftime("%Y%m").cast(pl.Int64)
    return (month // 100 * 12 + month % 100 - 1) // months


def _one_default_stage(column: pl.Series) -> Ints:
    stages = column.to_numpy()
    return np.where(stages == OUTSIDE, OUTSIDE, np.maximum(stages, IN_DEFAULT))


class History:
    """The moves up to `now`, and nothing later. Every method reads the book from here.

    A loan leaves at its first default, unless `with_cures` lets it perform again.
    """

    def __init__(
        self, moves: pl.DataFrame, now: int, tail: int = 0, with_cures: bool = False
    ) -> None:
        known = moves.filter(pl.col("period") <= now)
        self.moves = known if with_cures else known.filter(~pl.col("has_defaulted"))
        self.now = now
        self.months = int(known["months_per_period"][0])
        self.has_balances = bool(known["has_balances"][0])
        self.is_reconstructed = bool(known["is_reconstructed"].any())

        self.source: Ints = _one_default_stage(self.moves["from_stage"])
        self.target: Ints = _one_default_stage(self.moves["to_stage"])
        self.is_entry: Mask = self.source == OUTSIDE
        self.is_default: Mask = self.moves["is_new_default"].to_numpy()
        if not with_cures:
            self.target = np.where(self.is_default, IN_DEFAULT, self.target)

        entries = self.moves.filter(self.is_entry).group_by("term_months")
        common = entries.agg(pl.sum("loans")).sort(-pl.col("loans"), "term_months")
        self.terms: Ints = np.sort(common["term_months"].head(MAX_TERMS).to_numpy())
        born = self.moves["vintage"].to_numpy()
        self.vintages, vintage = np.unique(born, return_inverse=True)
        age = self.moves["period"].to_numpy() - born
        self.oldest = int(age.max())
        self.ages: Ints = np.arange(self.oldest + 1 + self.periods_in(tail))
        self.shape = len(self.terms), len(self.vintages), len(self.ages)
        self.term = self.term_of(self.moves["term_months"].to_numpy())
        self._cell = np.ravel_multi_index((self.term, vintage, age), self.shape)

        self.ahead: Ints = self.vintages[:, None] + self.ages - now
        """By vintage and age: periods after `now`."""
        self.granted = self.total("opening_amount", self.is_entry).cumsum(axis=2)
        has_entered = self.total("loans", self.is_entry).sum(axis=0).cumsum(axis=1) > 0
        self.is_seen: Mask = has_entered & (self.ahead <= 0)
        self.is_seen[:, self.oldest + 1 :] = False

    def periods_in(self, months: int) -> int:
        return -(-months // self.months)

    def dates(self, periods: Ints) -> pl.Series:
        return Timeline(True, self.months).dates(periods * self.months + 1)

    def term_of(self, months: Ints) -> Ints:
        """The position of the nearest term. A term of 0 is an unknown one."""
        distances = np.log(months[:, None] + 1e-9) - np.log(self.terms + 1e-9)
        return np.asarray(np.abs(distances).argmin(axis=1))

    def total(self, column: str, where: Mask) -> Floats:
        """The sum of a column over some moves, by term, vintage and age."""
        values = self.moves[column].to_numpy()[where]
        sums = np.bincount(self._cell[where], values, int(np.prod(self.shape)))
        return sums.reshape(self.shape).astype(float)

    def stock(self, first: int, last: float = np.inf) -> tuple[Floats, Floats]:
        """Loans and principal in a range of stages at the end of each age."""
        out = (first <= self.source) & (self.source <= last)
        into = (first <= self.target) & (self.target <= last)
        loans = (self.total("loans", into) - self.total("loans", out)).cumsum(axis=2)
        change = self.total("closing_amount", into) - self.total("opening_amount", out)
        return loans, np.where(loans > 0, change.cumsum(axis=2).clip(0), 0)

    def opening(self, stock: Floats) -> Floats:
        """A stock at the start of each age that has been seen, and 0 at the others."""
        earlier = np.pad(stock[:, :, :-1], ((0, 0), (0, 0), (1, 0)))
        return np.asarray(earlier * self.is_seen)

    @cached_property
    def performing(self) -> tuple[Floats, Floats]:
        return self.stock(0)

    @cached_property
    def is_event(self) -> Mask:
        """Defaults of loans that were known to perform. Others have no exposure."""
        return self.is_default & ~self.is_entry

    @cached_property
    def defaulted(self) -> Floats:
        """Cumulative principal at default, by vintage and age."""
        amounts = self.total("default_amount", self.is_default)
        return np.asarray(amounts.sum(axis=0).cumsum(axis=1))

    @cached_property
    def default_size(self) -> float:
        """The mean principal of a default."""
        loans = self.total("loans", self.is_event).sum()
        amount = self.total("default_amount", self.is_event).sum()
        return float(amount / loans) if loans else 0.0
