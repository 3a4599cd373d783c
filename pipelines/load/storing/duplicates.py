"""Find rows that repeat a key: keep one of identical twins, and refuse conflicts."""

import json
from collections.abc import Sequence
from typing import Any

from vintagelab.pipelines.load.kinds import KINDS
from vintagelab.pipelines.load.stage import Staged, bad_row_error
from vintagelab.pipelines.load.storing.statements import loading_sql
from vintagelab.pipelines.readers.shapes.filings import FILED
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import identifier, literal


def drop_duplicates(
    warehouse: Warehouse,
    batch: Sequence[Staged],
    suspects: str = "select * from staged",
) -> bool:
    """Leave any duplicates among `suspects` out of `accepted`. Were there some?"""
    warehouse.execute(f"create or replace temp view suspects as {suspects}")
    warehouse.execute(
        f"create or replace temp table duplicates as {loading_sql('duplicates')}"
    )
    if not warehouse.value("select count(*) from duplicates"):
        return False
    _refuse_conflicts(warehouse, batch)
    warehouse.execute(
        f"create or replace temp view accepted as {loading_sql('accepted')}"
    )
    warehouse.execute("""
        update meta.loads set rows_duplicate = counted.rows
        from (
            select load_id, count(*) as rows from duplicates
            where not is_conflict and not is_first
            group by all
        ) as counted
        where loads.load_id = counted.load_id""")
    return True


def store_filings(warehouse: Warehouse, batch: Sequence[Staged]) -> None:
    """Keep what `latest_by` says, so that the order of files does not matter."""
    for one in batch:
        if FILED in one.reading.workings and KINDS[one.file.source.kind].ranks_filings:
            warehouse.execute(f"""
                insert into core.loaded_filings
                select {one.load_id}, _line, max({FILED}) from {one.table}
                where _problem is null group by _line""")


def _refuse_conflicts(warehouse: Warehouse, batch: Sequence[Staged]) -> None:
    """Nothing says which of two differing rows is right, so both are bad."""
    files = {one.load_id: one.file for one in batch}
    strict = [key for key, file in files.items() if file.source.on_error == "stop"]
    first = warehouse.rows(f"""
        select
            * exclude (contents, first_contents),
            to_json(contents) as contents, to_json(first_contents) as first_contents
        from (
            select *, count(*) over () as bad_rows from duplicates
            where contents is distinct from first_contents and (
                list_contains({literal(strict)}::int[], load_id)
                or list_contains({literal(strict)}::int[], first_load_id)
            )
            order by load_id, line, cell limit 1
        )""")
    for row in first:
        file, other = files[row["load_id"]], files[row["first_load_id"]]
        conflict = _conflict(row, other.label if other is not file else None)
        raise bad_row_error(file.source, file.label, conflict, row["bad_rows"])
    key = KINDS[batch[0].file.source.kind].key
    column = "loan_id" if "loan_id" in key else key[0]
    same = " and ".join(name for name in key if name != "lender") or "lender"
    subject = (
        "row_key.loan_id, row_key.as_of," if "loan_id" in key and "as_of" in key else ""
    )
    warehouse.execute(f"""
        insert into meta.rejected_rows by name
        select
            load_id, source, file, line, {subject} {literal(column)} as column_name,
            row_key.{identifier(column)} as value,
            {literal(f"another row gives different values for this {same}")} as cause
        from duplicates join meta.loads using (load_id)
        where is_conflict""")


def _conflict(row: dict[str, Any], other_file: str | None) -> dict[str, object]:
    mine, theirs = (_flat(row[key]) for key in ("contents", "first_contents"))
    column = next((c for c in mine | theirs if mine.get(c) != theirs.get(c)), None)
    theirs_has = theirs.get(column or "")
    other = "nothing" if theirs_has is None else f'"{theirs_has}"'
    cause = (
        f"conflicting duplicate of {_subject(row['row_key'])}: line "
        f"{row['first_line']}{f' of {other_file}' if other_file else ''} has {other}. "
        "Remove the wrong row"
    )
    if other_file:
        cause += ", or, if one file corrects the other, load it in a later refresh"
    else:
        cause += " or, if a column says which was filed later, name it in `latest_by`"
    return {
        "line": row["line"],
        "column_name": column,
        "value": mine.get(column or ""),
        "cause": cause,
    }


def _subject(key: dict[str, object]) -> str:
    """What a row speaks of, such as `loan A on 2024-01-31`."""
    words = {"loan_id": "loan", "as_of": "on", "due_on": "due on"}
    return " ".join(
        f"{words.get(name, name)} {value}"
        for name, value in key.items()
        if value is not None
    )


def _flat(contents: str) -> dict[str, object]:
    values: dict[str, Any] = json.loads(contents)
    attributes: dict[str, object] = values.pop("attributes")
    return values | attributes
