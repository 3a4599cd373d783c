"""The live synthetic loans, held as one array for each field."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from vintagelab.models.shared.arrays import Floats, Ints, Mask

NEVER = -1


@dataclass
class Book:
    """Money is in cents. `lender`, `product` and `grade` are positions in lists."""

    number: Ints
    lender: Ints
    product: Ints
    grade: Ints
    due_day: Ints
    term: Ints
    rate_bp: Ints  # yearly, in basis points
    instalment: Ints
    hazard: Floats  # at its peak, with the vintage factor and without the period's
    peak_age: Ints
    prepayment: Floats
    predicted_pd: Floats
    fee_age: Ints  # when a small fee goes unpaid, or NEVER
    unreported_age: Ints  # when the loan is missing from the tape, or NEVER

    age: Ints
    missed: Ints  # instalments due and unpaid
    principal: Ints
    scheduled_principal: Ints  # had every instalment been paid

    def where(self, keep: Mask) -> Self:
        """The loans that `keep` marks."""
        return type(self)(*(column[keep] for column in self._columns()))

    def plus(self, other: Self) -> Self:
        """These loans, then the other's."""
        pairs = zip(self._columns(), other._columns(), strict=True)
        return type(self)(*(np.concatenate(pair) for pair in pairs))

    def _columns(self) -> list[NDArray[Any]]:
        return [getattr(self, field.name) for field in fields(self)]
