"""A synthetic card that opens with a balance moved from elsewhere, free of interest.

It falls behind as a loan does, so it carries the same planted effects. It is priced
to lose money: its losses come before most of its interest.
"""

import numpy as np

from vintagelab.models.shared.arrays import Ints
from vintagelab.pipelines.demo.loans.book import Book
from vintagelab.pipelines.demo.world import Product

# It expires with its term, and is then settled.
CARD = Product("card", 1, 48, 1_500, 0.0, 0.045, 12, 0.02)

_MONTHS_FREE = 24
_RATE_BP = 1_500
_LIMIT_IN_BALANCES = 2.5
# The mean share of its undrawn limit that a card spends in a month, by instalments
# missed. It is blocked from the third.
_SPENDING = np.array([0.012, 0.25, 0.15, 0.0])


def limits_of(new: Book) -> Ints:
    limits: Ints = np.rint(new.principal * _LIMIT_IN_BALANCES).astype(np.int64)
    return limits


def spend(book: Book, limits: Ints, rng: np.random.Generator) -> None:
    """Add a month's purchases, and end the free months, in place."""
    share = _SPENDING[np.minimum(book.missed, len(_SPENDING) - 1)] * (book.age > 0)
    undrawn = np.maximum(limits - book.principal, 0)
    spent = np.rint(undrawn * rng.uniform(0, 2 * share)).astype(np.int64)
    book.principal = book.principal + spent
    book.scheduled_principal = book.scheduled_principal + spent
    book.rate_bp = np.where(book.age > _MONTHS_FREE, _RATE_BP, 0)
