"""What was known of a book at one date, as arrays by term, vintage and age."""

from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from vintagelab.models.apc.inputs.timeline import Timeline
from vintagelab.models.forecast.book.moves import IN_DEFAULT, OUTSIDE, Moves
from vintagelab.models.forecast.book.reporting import periods_covered
from vintagelab.models.shared.arrays import Floats, Ints, Mask, sums
from vintagelab.models.shared.periods import last_day

# Only this many terms are kept, the commonest. Each other one joins the nearest.
MAX_TERMS = 12
# Loans with no term are followed to this age.
LONGEST_LIFE_MONTHS = 360
# Late loans may take so long after maturity to default.
OVERRUN_MONTHS = 9


class History:
    """The moves up to `now`, and nothing later. Every method reads the book from here.

    A loan leaves at its first default, unless `with_cures` lets it perform again.
    Without `with_arrears`, all that is not in default is one stage. A `tail` of None
    goes on to the end of the contracts.
    """

    def __init__(
        self,
        book: Moves,
        now: int,
        tail: int | None = 0,
        with_cures: bool = False,
        with_arrears: bool = True,
    ) -> None:
        self.book, self.now, self.tail = book, now, tail
        self.with_cures, self.with_arrears = with_cures, with_arrears
        self.months, self.pools = book.months, book.pools
        self.moves = self._known(book.cells)
        self.source, self.target = self.stages_of(self.moves)
        self.is_entry: Mask = self.source == OUTSIDE
        self.is_default: Mask = self.moves["is_new_default"].to_numpy()

        entries = self.moves.filter(self.is_entry).group_by("term_months")
        common = entries.agg(pl.sum("loans")).sort(-pl.col("loans"), "term_months")
        self.terms: Ints = np.sort(common["term_months"].head(MAX_TERMS).to_numpy())
        born = self.moves["vintage"].to_numpy()
        self.vintages, vintage = np.unique(born, return_inverse=True)
        age = self.moves["period"].to_numpy() - born
        self.oldest = int(age.max())
        self.ages: Ints = np.arange(self.oldest + 1 + self.periods_in(self._tail()))
        self.shape = len(self.terms), len(self.vintages), len(self.ages)
        self.term = self.term_of(self.moves["term_months"].to_numpy())
        self._cell = np.ravel_multi_index((self.term, vintage, age), self.shape)

        self.ahead: Ints = self.vintages[:, None] + self.ages - now
        """By vintage and age: periods after `now`."""
        self.granted = self.total("opening_amount", self.is_entry).cumsum(axis=2)
        has_entered = self.total("loans", self.is_entry).sum(axis=0).cumsum(axis=1) > 0
        self.is_seen: Mask = has_entered & (self.ahead <= 0)
        self.is_seen[:, self.oldest + 1 :] = False

    def _known(self, moves: pl.DataFrame) -> pl.DataFrame:
        if self.now < self.book.last:
            moves = moves.filter(pl.col("period") <= self.now)
        return moves if self.with_cures else moves.filter(~pl.col("has_defaulted"))

    def _tail(self) -> int:
        if self.tail is not None:
            return self.tail
        longest = np.where(self.terms > 0, self.terms, LONGEST_LIFE_MONTHS).max()
        return max(int(longest) - self.oldest * self.months, 12) + OVERRUN_MONTHS

    def stages_of(self, moves: pl.DataFrame) -> tuple[Ints, Ints]:
        """Where each move starts and ends, with one stage for all of default."""
        source, target = (
            np.where(
                stages == OUTSIDE,
                stages,
                stages.clip(IN_DEFAULT, None if self.with_arrears else 0),
            )
            for stages in (
                moves[name].to_numpy() for name in ("from_stage", "to_stage")
            )
        )
        if not self.with_cures:
            target = np.where(moves["is_new_default"].to_numpy(), IN_DEFAULT, target)
        return source, target

    @cached_property
    def pooled(self) -> pl.DataFrame:
        """The same moves, by pool."""
        return self._known(self.book.pooled)

    @cached_property
    def pool_term(self) -> Ints:
        return self.term_of(self.pools.term_months)

    @cached_property
    def pooled_cell(self) -> Ints:
        """Each pooled move's place in an array by term, vintage and age."""
        pools, (_, vintages, ages) = self.pools, self.shape
        first = self.pool_term * vintages + np.searchsorted(
            self.vintages, pools.vintage
        )
        start = first * ages - pools.vintage
        pool, period = self.pooled["pool"].to_numpy(), self.pooled["period"].to_numpy()
        return np.asarray(start[pool] + period)

    @cached_property
    def late_stages(self) -> int:
        return max(int(self.target.max()), 0)

    def periods_in(self, months: int) -> int:
        return -(-months // self.months)

    def dates(self, periods: Ints) -> pl.Series:
        return Timeline(True, self.months).dates(periods * self.months + 1)

    @property
    def as_of(self) -> date:
        return last_day(self.now, self.months)

    def term_of(self, months: Ints) -> Ints:
        """The position of the nearest term. A term of 0 is an unknown one."""
        distances = np.log(months[:, None] + 1e-9) - np.log(self.terms + 1e-9)
        return np.asarray(np.abs(distances).argmin(axis=1))

    def total(self, column: str, where: Mask) -> Floats:
        """The sum of a column over some moves, by term, vintage and age."""
        values = self.moves[column].to_numpy()[where]
        size = int(np.prod(self.shape))
        return sums(self._cell[where], values, size).reshape(self.shape)

    def stock(self, first: int, last: float = np.inf) -> tuple[Floats, Floats]:
        """Loans and principal in a range of stages at the end of each age."""
        out = (first <= self.source) & (self.source <= last)
        into = (first <= self.target) & (self.target <= last)
        loans = (self.total("loans", into) - self.total("loans", out)).cumsum(axis=2)
        change = self.total("closing_amount", into) - self.total("opening_amount", out)
        return loans, np.where(loans > 0, change.cumsum(axis=2).clip(0), 0)

    def opening(self, stock: Floats) -> Floats:
        """A stock at the start of each age, times the periods that its moves cover."""
        return np.asarray(_earlier(stock) * self._seen_share * self.spans)

    @cached_property
    def spans(self) -> Floats:
        """By vintage and age: the mean periods since the loans seen were last seen."""
        open_loans, seen = self.reported
        return self._by_age(periods_covered(open_loans, seen), seen)

    @cached_property
    def _seen_share(self) -> Floats:
        open_loans, seen = self.reported
        return self._by_age(seen, open_loans)

    @cached_property
    def reported(self) -> tuple[Floats, Floats]:
        """By period: the loans that performed at its start, and those seen in it."""
        period = (self.ahead - self.ahead.min())[self.is_seen]
        open_loans, seen = (
            sums(period, loans.sum(axis=0)[self.is_seen], 1 - int(self.ahead.min()))
            for loans in (
                _earlier(self.performing[0]),
                self.total("loans", self.source >= 0),
            )
        )
        return open_loans, seen

    def _by_age(self, above: Floats, below: Floats) -> Floats:
        ratio = np.divide(above, below, out=np.ones_like(above), where=below > 0)
        period = self.ahead - self.ahead.min()
        return np.asarray(ratio.take(period, mode="clip") * self.is_seen)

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


def _earlier(stock: Floats) -> Floats:
    return np.pad(stock[:, :, :-1], ((0, 0), (0, 0), (1, 0)))
