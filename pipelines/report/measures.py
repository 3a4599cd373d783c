"""The measures of risk in words, and the terms on which the book is kept."""

from dataclasses import dataclass

from vintagelab.models.drawing.formats import Calendar
from vintagelab.warehouse import Warehouse

_NAMES = {
    "default_share": "default share",
    "bad_share": "bad share",
    "npl_ratio": "NPL ratio",
    "ever_default_amount_share": "ever-default share",
    "default_loan_share": "default share (by count)",
    "bad_loan_share": "bad share (by count)",
    "npl_loan_ratio": "NPL ratio (by count)",
    "ever_default_loan_share": "ever-default share (by count)",
}


def measure_name(measure: str) -> str:
    return _NAMES.get(measure, measure.replace("_", " "))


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
