"""The live synthetic loans, held as one array for each field."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from vintagelab.pipelines.demo.behaviour import Floats, Integers

NEVER = -1


@dataclass
class Book:
    """Money is in cents. `lender`, `product` and `grade` are positions in lists."""

    number: Integers
    lender: Integers
    product: Integers
    grade: Integers
    due_day: Integers
    term: Integers
    rate_bp: Integers  # yearly, in basis points
    instalment: Integers
    hazard: Floats  # at its peak, with the vintage factor and without the period's
    peak_age: Integers
    prepayment: Floats
    predicted_pd: Floats
    fee_age: Integers  # when a small fee goes unpaid, or NEVER
    unreported_age: Integers  # when the loan is missing from the tape, or NEVER

    age: Integers
    missed: Integers  # instalments due and unpaid
    principal: Integers
    scheduled_principal: Integers  # had every instalment been paid

    def where(self, keep: NDArray[np.bool_]) -> Self:
        """The loans that `keep` marks."""
        return type(self)(*(column[keep] for column in self._columns()))

    def plus(self, other: Self) -> Self:
        """These loans, then the other's."""
        pairs = zip(self._columns(), other._columns(), strict=True)
        return type(self)(*(np.concatenate(pair) for pair in pairs))

    def _columns(self) -> list[NDArray[Any]]:
        return [getattr(self, field.name) for field in fields(self)]
