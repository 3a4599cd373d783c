"""How alike the stored rows of two loads are."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from vintagelab.pipelines.load.kinds import KINDS
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import identifier, literal

LOAN = ("stated_lender", "loan_id")
# What a dated row says, apart from its loan and date.
VALUES = {
    "snapshots": ("status", "days_past_due", "principal", "arrears"),
    "payments": ("amount",),
}
_ROWS = {
    "snapshots": """(
        select
            batches.load_id, batches.stated_lender, records.loan_id,
            last_day(batches.reported_on) as as_of, loaded.status,
            loaded.days_past_due, loaded.principal, loaded.arrears
        from core.loaded_snapshots as loaded
        inner join core.loaded_batches as batches on loaded.batch_id = batches.batch_id
        inner join core.loaded_records as records
            on loaded.record_id = records.record_id
    )""",
    "payments": """(
        select
            load_id, lender as stated_lender, loan_id, last_day(paid_on) as as_of,
            paid_on, amount, payment_id
        from core.loaded_payments
    )""",
}
_DAYS = {
    "snapshots": "select reported_on, sum(snapshots) from core.loaded_batches",
    "payments": "select paid_on, count(*) from core.loaded_payments",
}


class Shared(NamedTuple):
    """Of an earlier load's distinct rows, how many a later one has too."""

    rows: int = 0
    of: int = 0

    @property
    def is_most(self) -> bool:
        return 0 < self.of <= 2 * self.rows

    @property
    def is_all(self) -> bool:
        return self.rows == self.of


def shared(
    warehouse: Warehouse,
    kind: str,
    columns: Sequence[str],
    later: int,
    earlier: Sequence[int],
    as_of: date | None = None,
) -> dict[int, Shared]:
    """Compare rows by these columns, in one month if `as_of` is its last day."""
    if not earlier:
        return {}
    names = [identifier(name) for name in columns]
    rows = f"{', '.join(names)} from {_ROWS.get(kind, f'core.loaded_{kind}')} as rows"
    month = f"and as_of = {literal(as_of)}" if as_of else ""
    same = (f"earlier.{name} is not distinct from later.{name}" for name in names)
    counts = warehouse.execute(f"""
        select earlier.load_id, count(later.load_id) as shared, count(*) as given
        from (
            select distinct load_id, {rows}
            where load_id in ({", ".join(map(str, earlier))}) {month}
        ) as earlier
        left join (
            select distinct load_id, {rows} where load_id = {later} {month}
        ) as later on {" and ".join(same)}
        group by earlier.load_id""").fetchall()
    found = {load_id: Shared(rows, of) for load_id, rows, of in counts}
    return {load_id: found.get(load_id, Shared()) for load_id in earlier}


def subject(kind: str) -> list[str]:
    """The columns that say what a row is about. A respelt lender is no other one."""
    if kind in VALUES:
        return ["loan_id", "as_of"]
    key = KINDS[kind].key
    return ["loan_id"] if "loan_id" in key else list(key)


def rows_by_day(warehouse: Warehouse, kind: str, load_id: int) -> dict[date, int]:
    query = f"{_DAYS[kind]} where load_id = {load_id} group by 1"
    return dict(warehouse.execute(query).fetchall())
