"""One month in the life of every synthetic loan: pay, fall behind, cure or close."""

from dataclasses import dataclass

import numpy as np

from vintagelab.models.shared.arrays import Floats, Ints
from vintagelab.pipelines.demo.loans.behaviour import (
    CURE,
    HOLD,
    MISSED_AT_DEFAULT,
    MISSED_AT_WRITE_OFF,
    SALE,
    SALE_PRICE,
    miss_chance,
)
from vintagelab.pipelines.demo.loans.book import NEVER, Book
from vintagelab.pipelines.load.kinds import STATUSES

OPEN, DEFAULT, REPAID, WRITTEN_OFF, SOLD = range(len(STATUSES))

_FEE_CENTS = 1_500
_MONTHS_UNTIL_FEE_IS_WAIVED = 9


@dataclass(frozen=True)
class MonthEnd:
    """What the lender reports on each loan of a book. Money is in cents."""

    status: Ints
    principal: Ints
    days_past_due: Ints
    arrears: Ints
    lost_principal: Ints
    sale_proceeds: Ints


def service(book: Book, period_factor: Floats, rng: np.random.Generator) -> MonthEnd:
    """Collect the instalment due at each loan's age, and update `book` in place."""
    was_current = book.missed == 0
    was_in_default = book.missed >= MISSED_AT_DEFAULT
    _collect(book, period_factor, rng)

    is_due = book.age > 0
    is_mature = book.age == book.term
    stays_in_default = was_in_default & (book.missed > 0)
    stays_current = is_due & was_current & (book.missed == 0)
    draw = rng.random(len(book.age))
    # Every loan closes by maturity: a default is written off, and any other settles.
    status = np.select(
        [
            stays_in_default & (draw < SALE),
            stays_in_default & (is_mature | (book.missed >= MISSED_AT_WRITE_OFF)),
            is_mature | (stays_current & (draw < book.prepayment)),
            book.missed >= MISSED_AT_DEFAULT,
        ],
        [SOLD, WRITTEN_OFF, REPAID, DEFAULT],
        OPEN,
    )
    return _report(book, status, rng)


def _collect(book: Book, period_factor: Floats, rng: np.random.Generator) -> None:
    stage = np.minimum(book.missed, MISSED_AT_DEFAULT)
    miss = miss_chance(book.hazard * period_factor, book.age, book.peak_age, book.term)
    draw = rng.random(len(stage))
    is_due = book.age > 0
    pays_all = ~is_due | np.where(stage == 0, draw >= miss, draw < CURE[stage])
    pays_one = ~pays_all & (draw < CURE[stage] + HOLD[stage])

    scheduled = book.scheduled_principal
    book.scheduled_principal = np.where(is_due, _amortise(book, scheduled), scheduled)
    book.principal = np.select(
        [pays_all, pays_one],
        [book.scheduled_principal, _amortise(book, book.principal)],
        book.principal,
    )
    book.missed = np.select([pays_all, pays_one], [0, book.missed], book.missed + 1)
    # Real arrears replace an unpaid fee, whose days must never count towards a default.
    book.fee_age = np.where(pays_all, book.fee_age, NEVER)


def _amortise(book: Book, principal: Ints) -> Ints:
    """The principal after one instalment, with interest rounded half up to a cent."""
    interest = (principal * book.rate_bp + 60_000) // 120_000
    left: Ints = np.maximum(principal + interest - book.instalment, 0)
    return left


def _report(book: Book, status: Ints, rng: np.random.Generator) -> MonthEnd:
    is_live = status <= DEFAULT
    fee_months = book.age - book.fee_age + 1
    owes_fee = (
        (book.fee_age != NEVER)
        & (fee_months >= 1)
        & (fee_months <= _MONTHS_UNTIL_FEE_IS_WAIVED)
    )
    months_late = np.where(owes_fee, fee_months, book.missed) * is_live
    arrears = np.where(owes_fee, _FEE_CENTS, book.missed * book.instalment)

    is_sold = status == SOLD
    price = rng.uniform(*SALE_PRICE, int(is_sold.sum()))
    proceeds = np.zeros_like(book.principal)
    proceeds[is_sold] = np.rint(book.principal[is_sold] * price)
    return MonthEnd(
        status=status,
        principal=book.principal * is_live,
        # Months of 30 days, so that each unpaid month is one risk class.
        days_past_due=np.maximum(30 * months_late - (book.due_day - 1), 0),
        arrears=arrears * is_live,
        lost_principal=(book.principal - proceeds) * (status >= WRITTEN_OFF),
        sale_proceeds=proceeds,
    )
