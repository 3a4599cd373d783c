"""The terms on which the book is kept."""

from dataclasses import dataclass

from vintagelab.models.drawing.formats import Calendar
from vintagelab.warehouse import Warehouse


@dataclass(frozen=True)
class Basis:
    """Whether the book goes by value or by count, and by month or by quarter."""

    by_value: bool
    calendar: Calendar

    @property
    def noun(self) -> str:
        return "principal" if self.by_value else "loans"


def read_basis(warehouse: Warehouse) -> Basis:
    return Basis(
        bool(warehouse.value("select has_balances from core.book")),
        Calendar(warehouse.value("select months_per_period from meta.policy")),
    )
