"""Say what a refresh replaced, and where it could not tell."""

from collections.abc import Iterator, Mapping
from typing import Any

from vintagelab.pipelines.load.files.likeness import VALUES
from vintagelab.warehouse import Warehouse

_MOST = 8
# A load that is read again under new settings has been replaced by nothing new.
_REPLACED = """
    select load_id, file, loaded_at, rows_loaded, first_on, last_on, rows_replaced
    from core.replaced_rows join meta.loads as loads using (load_id)
    where kind <> 'table' and not exists (
        select 1 from meta.loads as again
        where again.file_id = loads.file_id and again.arrival = loads.arrival
            and again.load_id > loads.load_id
    )
    order by load_id"""
_DOUBTS = """
    select loads.file, loads.source, earlier.file as earlier_file, earlier.load_id,
        earlier.file_id = loads.file_id as is_version, loads.kind,
        loads.first_month = earlier.last_month as is_same_month,
        earlier.first_month as first_on, earlier.last_month as last_on
    from meta.loads as loads
    join meta.loads as earlier on loads.may_correct = earlier.load_id
    where loads.run_id = (select max(run_id) from meta.runs) and earlier.load_id in (
        select earlier_load_id from checks.changed_files_in_doubt
        union all select earlier_load_id from checks.partly_repeated_files
    )
    order by loads.load_id"""


def replaced_rows(warehouse: Warehouse) -> dict[int, int] | None:
    """How many of each load's rows are replaced. None after an upgrade."""
    if not warehouse.columns("core.replaced_rows"):
        return None
    counts = warehouse.execute("select load_id, rows_replaced from core.replaced_rows")
    return dict(counts.fetchall())


def replacements(warehouse: Warehouse, before: Mapping[int, int] | None) -> list[str]:
    """A sentence for each load that has lost rows since `before`, and each doubt."""
    said = list(_replaced(warehouse, before)) if before is not None else []
    if more := len(said[_MOST:]):
        said[_MOST:] = [f"Rows of {more:,} more loads were replaced: see meta.loads."]
    return said + [_doubt(row) for row in warehouse.rows(_DOUBTS)]


def _replaced(warehouse: Warehouse, before: Mapping[int, int]) -> Iterator[str]:
    for load in warehouse.rows(_REPLACED):
        rows, of = load["rows_replaced"], load["rows_loaded"]
        if rows <= before.get(load["load_id"], 0):
            continue
        share = f"{rows:,} of the {of:,} rows" if rows < of else f"all {rows:,} rows"
        yield (
            f"Replaced {'the one row' if of == 1 else share} of {load['file']} as "
            f"loaded on {load['loaded_at']:%Y-%m-%d} (load {load['load_id']})"
            f"{_months(load, ', dated ')}."
        )


def _doubt(row: Mapping[str, Any]) -> str:
    source = f'source "{row["source"]}"'
    if not row["is_version"]:
        whole = f', or give {source} restates = "months"' * (row["kind"] in VALUES)
        rows = "payments" if row["kind"] == "payments" else "loans"
        return (
            f"Warning: {row['file']} gives most {rows} of {row['earlier_file']} again. "
            "Those that it leaves out still count. If they should not, run "
            f"`vintagelab withdraw {row['load_id']}`{whole}. If they should, say "
            'restates = "rows".'
        )
    if row["kind"] == "payments" and row["is_same_month"]:
        return (
            f"Warning: {row['file']} starts after its earlier version ends, and has "
            f"replaced that month's payments. If it adds to them, give {source} "
            'change_replaces = "rows". If it corrects them, say "months".'
        )
    keep = "months" if row["first_on"] else "rows"
    return (
        f"Warning: {row['file']} may be a correction or more data, so what its "
        f"earlier version{_months(row, ' for ')} gave, and this one does not, still "
        f'counts. Give {source} change_replaces = "file" if every changed file is a '
        f'correction, or "{keep}" if none is. To drop that version alone, run '
        f"`vintagelab withdraw {row['load_id']}`."
    )


def _months(row: Mapping[str, Any], lead: str) -> str:
    if row["first_on"] is None:
        return ""
    months = dict.fromkeys(f"{row[end]:%Y-%m}" for end in ("first_on", "last_on"))
    return lead + " to ".join(months)
