"""Once a file's rows are stored, note in `meta.loads` what they stand in place of."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from vintagelab.pipelines.load.files.known import Load
from vintagelab.pipelines.load.files.likeness import (
    LOAN,
    VALUES,
    rows_by_day,
    shared,
    subject,
)
from vintagelab.pipelines.load.files.verdicts import Evidence, Verdict, verdict
from vintagelab.pipelines.load.plan import SourceFile
from vintagelab.pipelines.load.stage import Staged
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import literal

_STANDING = """
    select *, last_day(last_month) as as_of from meta.loads
    where load_id not in (
        select load_id from meta.withdrawals where restored_at is null
    )
    order by load_id"""


@dataclass(frozen=True)
class _Source:
    """One source's loads that are not withdrawn, the new ones among them."""

    warehouse: Warehouse
    kind: str
    loads: list[Load]

    def others(self, load: Load) -> list[Load]:
        """The latest versions of the other files that hold this load's last month."""
        latest = {other["file_id"]: other for other in self.loads}
        month = load["last_month"]
        return [
            other
            for other in latest.values()
            if other["file_id"] != load["file_id"]
            and (other["first_month"] is None) == (month is None)
            and (month is None or other["first_month"] <= month <= other["last_month"])
        ]


def settle_versions(
    warehouse: Warehouse, staged: Sequence[Staged], gone: Collection[int]
) -> list[dict[str, Any]]:
    """Returns a row of `meta.renames` for each file that proves to have been moved."""
    standing = warehouse.rows(_STANDING)
    by_id = {load["load_id"]: load for load in standing}
    renames = []
    for one in staged:
        file, load = one.file, by_id.get(one.load_id)
        if load is None or file.source.kind == "table":
            continue
        own = [other for other in standing if other["source"] == file.source.name]
        source, before = _Source(warehouse, file.source.kind, own), dict(load)
        if file.identity.state == "new":
            _settle_new_file(source, load, gone)
        elif file.identity.state == "changed":
            renames += _settle_changed_file(source, load, file)
        if load != before:
            warehouse.execute(f"""
                update meta.loads set
                    file_id = {load["file_id"]},
                    corrects = {literal(load["corrects"])},
                    may_correct = {literal(load["may_correct"])}
                where load_id = {load["load_id"]}""")
    return renames


def _settle_new_file(source: _Source, load: Load, gone: Collection[int]) -> None:
    """A new name may be a file that was renamed and corrected at once."""
    if source.kind not in (*VALUES, "outcomes", "triangle"):
        return
    earlier = {
        other["load_id"]: other
        for other in source.others(load)
        if other["arrival"] < load["arrival"]
    }
    compared = (load["load_id"], list(earlier), load["as_of"])
    key = subject("triangle") if source.kind == "triangle" else LOAN
    for load_id, loans in shared(source.warehouse, source.kind, key, *compared).items():
        old = earlier[load_id]
        if not loans.is_most:
            continue
        if load_id in gone and _is_exported_again(source, old, load):
            load["file_id"], load["corrects"] = old["file_id"], old["corrects"]
            load["may_correct"] = None
            _note(load, old, _verdict(source, old, load))
            return
        is_payments = source.kind == "payments"
        if _amends_payments(source, old, load) if is_payments else not loans.is_all:
            load["may_correct"] = load_id


def _amends_payments(source: _Source, old: Load, new: Load) -> bool:
    """A month's payments may come in several files, but not for the same days."""
    warehouse, old_id, new_id = source.warehouse, old["load_id"], new["load_id"]
    old_days, new_days = (
        rows_by_day(warehouse, "payments", i) for i in (old_id, new_id)
    )
    if not old_days or not new_days or min(new_days) > min(old_days):
        return False
    payment = ["payment_id"] if "payment_id" in new["fields"] else ["paid_on", "amount"]
    days, payments = (
        shared(warehouse, "payments", [*LOAN, *columns], new_id, [old_id])[old_id]
        for columns in (["paid_on"], payment)
    )
    return days.is_most and not payments.is_all


def _is_exported_again(source: _Source, old: Load, new: Load) -> bool:
    """A patch gives the rows that it changes. An export repeats the others too."""
    if source.kind != "snapshots" or old["last_month"] != new["last_month"]:
        return False
    columns, old_id = (*LOAN, "as_of", *VALUES[source.kind]), old["load_id"]
    rows = shared(source.warehouse, source.kind, columns, new["load_id"], [old_id])
    return rows[old_id].is_most


def _settle_changed_file(
    source: _Source, load: Load, file: SourceFile
) -> list[dict[str, Any]]:
    if moved := file.identity.moved:
        load["corrects"] = (load["corrects"] or []) + [
            other["load_id"] for other in moved.loads if _spans(load, other)
        ]
    earlier = [
        other
        for other in source.loads
        if other["file_id"] == load["file_id"] and other["load_id"] < load["load_id"]
    ]
    if not earlier:
        return []
    old, heir = earlier[-1], file.identity.heir
    found = _verdict(source, old, load)
    if heir and found == "plain" and not _overlap(source, old, load):
        # No backup: the file was put by under another name, and a new one took its.
        load["file_id"], load["corrects"] = load["load_id"], None
        latest = file.identity.file.latest  # type: ignore[union-attr]
        return [{"load_id": latest["load_id"], "file": heir, "file_stamp": ""}]
    _note(load, old, found)
    return []


def _note(load: Load, old: Load, found: Verdict) -> None:
    if found == "corrects":
        load["corrects"] = [*(load["corrects"] or []), old["load_id"]]
    elif found == "doubtful":
        load["may_correct"] = old["load_id"]


def _spans(load: Load, other: Load) -> bool:
    if load["first_month"] is None or other["first_month"] is None:
        return True
    first, last = other["first_month"], other["last_month"]
    return bool(load["first_month"] <= first and last <= load["last_month"])


def _overlap(source: _Source, old: Load, new: Load) -> int:
    kind, old_id = source.kind, old["load_id"]
    rows = shared(source.warehouse, kind, subject(kind), new["load_id"], [old_id])
    return rows[old_id].rows


def _verdict(source: _Source, old: Load, new: Load) -> Verdict:
    warehouse, kind = source.warehouse, source.kind
    old_id, new_id = old["load_id"], new["load_id"]
    if kind == "schedule":
        loans = shared(warehouse, kind, LOAN, new_id, [old_id])[old_id]
        return "doubtful" if loans.rows and not loans.is_all else "plain"
    if kind not in VALUES:
        return "plain"

    def has_same_rows() -> bool:
        columns = (*LOAN, *VALUES[kind])
        return shared(warehouse, kind, columns, new_id, [old_id])[old_id].is_all

    def was_given_twice() -> bool:
        others = [other["load_id"] for other in source.others(old)]
        loans = shared(warehouse, kind, LOAN, old_id, others, old["as_of"])
        return any(one.is_most for one in loans.values())

    def last_elsewhere() -> Any:
        months = (load["last_month"] for load in source.loads if load is not old)
        return max(filter(None, months), default=None)

    old_days, new_days = (rows_by_day(warehouse, kind, i) for i in (old_id, new_id))
    # It replaces the month, as any version does. But a weekly feed looks like this.
    is_later_that_month = (
        kind == "payments"
        and old_days
        and new_days
        and (max(old_days) < min(new_days) <= old["as_of"])
    )
    if is_later_that_month and not has_same_rows():
        return "doubtful"
    evidence = Evidence(has_same_rows, was_given_twice, last_elsewhere)
    return verdict(old_days, new_days, evidence)
