"""What synthetic loans bring in: interest, fees and recoveries, each to date."""

import numpy as np

from vintagelab.models.shared.arrays import Ints, Mask
from vintagelab.pipelines.demo.loans.book import Book
from vintagelab.pipelines.demo.loans.servicing import WRITTEN_OFF, MonthEnd

_OPENING_FEE = 0.01  # of the principal
_LATE_FEE_CENTS = 1_500  # paid with the arrears
_FORBEARANCE = 0.25  # monthly chance for a loan that is two instalments behind
_MONTHS_FORBORNE = 9
_MONTHS_OF_RECOVERY = 24
_RECOVERY = 0.25  # monthly chance that a written-off loan pays something
_RECOVERED_SHARE = 0.06  # of its loss, at first. It falls to 0 over those months.


class Ledger:
    """Totals in cents, by loan number. None of this changes how a loan behaves."""

    def __init__(self, loans: int, rng: np.random.Generator) -> None:
        self.rng = rng
        self.interest, self.fees, self.lost, self.recovered = np.zeros(
            (4, loans + 1), np.int64
        )
        self.forborne_until, self.months_lost = np.zeros((2, loans + 1), np.int64)

    def collect(self, book: Book, missed: Ints, owed: Ints, end: MonthEnd) -> None:
        """Enter a month. `missed` and `owed` are from before it was serviced."""
        number, is_new = book.number, book.age == 0
        paid = (missed + ~is_new - book.missed) * book.instalment
        interest = np.maximum(paid - (owed - book.principal), 0)
        self.interest[number] += interest * (book.rate_bp > 0) * (book.principal > 0)
        self.fees[number] += np.rint(is_new * owed * _OPENING_FEE).astype(np.int64)
        self.fees[number] += _LATE_FEE_CENTS * missed * (book.missed == 0)
        is_eased = (book.missed == 2) & (self.rng.random(len(number)) < _FORBEARANCE)
        self.forborne_until[number[is_eased]] = book.age[is_eased] + _MONTHS_FORBORNE
        self.lost[number] = end.lost_principal * (end.status == WRITTEN_OFF)

    def is_forborne(self, book: Book) -> Mask:
        is_forborne: Mask = book.age < self.forborne_until[book.number]
        return is_forborne

    def recover(self) -> Ints:
        """Collect on earlier write-offs. Returns the numbers of those that paid."""
        pursued = np.flatnonzero(
            (self.lost > 0) & (self.months_lost < _MONTHS_OF_RECOVERY)
        )
        number = pursued[self.rng.random(len(pursued)) < _RECOVERY]
        share = _RECOVERED_SHARE * (1 - self.months_lost[number] / _MONTHS_OF_RECOVERY)
        self.recovered[number] += np.rint(share * self.lost[number]).astype(np.int64)
        self.months_lost[pursued] += 1
        return number
