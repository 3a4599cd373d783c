"""The terms on which the book is kept."""

from dataclasses import dataclass, replace

from vintagelab.models.drawing.formats import Calendar
from vintagelab.pipelines.report.queries import read
from vintagelab.pipelines.report.segments import Segment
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


def granted_basis(warehouse: Warehouse, segment: Segment | None = None) -> Basis:
    """For shares of what was granted. Cards have no such amount, so go by count."""
    basis = read_basis(warehouse)
    lacking = read(warehouse, "portfolio/unsized_vintages", segment)
    return replace(basis, by_value=False) if lacking else basis


def undated_cards(warehouse: Warehouse) -> tuple[int, bool]:
    """How many cards are of unknown age, and whether they are the whole book."""
    if "undated_loans" not in warehouse.columns("core.entry_cube"):
        return 0, False
    sums = "select sum(undated_loans), sum(loans) from core.entry_cube"
    [(undated, loans)] = warehouse.execute(sums).fetchall()
    return undated or 0, bool(undated) and undated == loans
