"""Store one kind's staged files, by running `sql/loading` over all of them."""

import json
from collections.abc import Sequence
from typing import Any

from vintagelab import sql
from vintagelab.pipelines.kinds import KINDS
from vintagelab.pipelines.lineage import Run
from vintagelab.pipelines.load.stage import Staged, bad_row_error
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import identifier, literal

# Which file of sql/loading fills which table.
_TARGETS = {
    "loans": {"loans": "core.loaded_loans"},
    "outcomes": {"loans": "core.loaded_loans", "outcomes": "core.loaded_outcomes"},
    "snapshots": {
        "tape_loans": "core.loaded_loans",
        "snapshots": "core.loaded_snapshots",
    },
}


def store_loan_rows(
    warehouse: Warehouse, batch: Sequence[Staged], run: Run, segments: list[str]
) -> None:
    kind = batch[0].file.source.kind
    files = " union all ".join(_aligned(one, run, segments) for one in batch)
    warehouse.execute(f"create or replace temp view staged as {files}")
    warehouse.execute(
        f"create or replace temp table duplicates as {_sql('duplicates')}"
    )
    _refuse_conflicts(warehouse, batch)
    warehouse.execute(f"create or replace temp view accepted as {_sql('accepted')}")
    for name, table in _TARGETS[kind].items():
        warehouse.execute(f"insert into {table} by name {_sql(name)}")
    warehouse.execute("""
        update meta.loads set rows_loaded = counted.rows
        from (select load_id, count(*) as rows from accepted group by all) as counted
        where loads.load_id = counted.load_id;
        update meta.loads set rows_duplicate = counted.rows
        from (
            select load_id, count(*) as rows from duplicates
            where not is_conflict and (load_id, line) <> (first_load_id, first_line)
            group by all
        ) as counted
        where loads.load_id = counted.load_id""")
    if kind == "snapshots":
        warehouse.execute(f"""
            update meta.loads set first_month = spans.first_month,
                last_month = spans.last_month, has_balances = spans.has_balances
            from ({_sql("tape_spans")}) as spans
            where loads.load_id = spans.load_id""")


def _sql(name: str) -> str:
    return (sql.FOLDER / "loading" / f"{name}.sql").read_text(encoding="utf-8")


def _aligned(staged: Staged, run: Run, segments: list[str]) -> str:
    """A file's rows under the names that `sql/loading` reads."""
    kind = staged.file.source.kind
    fields = [field.name for field in KINDS[kind].fields]
    held = {n: f"attributes.{identifier(n)}" for n in sorted(staged.reading.attributes)}
    pairs = ", ".join(f"{literal(name)}: {value}" for name, value in held.items())
    attributes = f"map {{{pairs}}}::map(varchar, varchar)"
    contents = ", ".join(f"'{name}': {name}" for name in fields)
    segment_values = ", ".join(held.get(name, "null") for name in segments) or "null"
    return f"""
        select
            {staged.load_id} as load_id,
            {staged.file.arrival or run.run_id} as arrival,
            _line as line,
            _problem as problem,
            coalesce(lender, '') as stated_lender,
            {"as_of" if kind == "snapshots" else "null::date"} as key_date,
            {", ".join(fields)},
            {attributes} as attributes,
            hash({segment_values}) as segments_hash,
            {{{contents}, 'attributes': {attributes}}} as contents
        from {staged.table}"""


def _refuse_conflicts(warehouse: Warehouse, batch: Sequence[Staged]) -> None:
    """Nothing says which of two differing rows is right, so both are bad."""
    files = {one.load_id: one.file for one in batch}
    strict = [key for key, file in files.items() if file.source.on_error == "stop"]
    first = warehouse.rows(f"""
        select
            * exclude (contents, first_contents),
            to_json(contents) as contents, to_json(first_contents) as first_contents,
            count(*) over () as bad_rows
        from duplicates
        where contents is distinct from first_contents and (
            list_contains({literal(strict)}::int[], load_id)
            or list_contains({literal(strict)}::int[], first_load_id)
        )
        order by load_id, line limit 1""")
    for row in first:
        file, other = files[row["load_id"]], files[row["first_load_id"]]
        conflict = _conflict(row, other.label if other is not file else None)
        raise bad_row_error(file.source.name, file.label, conflict, row["bad_rows"])
    warehouse.execute("""
        insert into meta.rejected_rows by name
        select
            load_id, source, file, line, 'loan_id' as column_name, loan_id as value,
            'another row gives different values for this loan'
                || if(key_date is null, '', ' and date') as cause
        from duplicates join meta.loads using (load_id)
        where is_conflict""")


def _conflict(row: dict[str, Any], other_file: str | None) -> dict[str, object]:
    mine, theirs = (_flat(row[key]) for key in ("contents", "first_contents"))
    column = next((c for c in mine | theirs if mine.get(c) != theirs.get(c)), "lender")
    date = f" on {row['key_date']}" if row["key_date"] else ""
    other = "nothing" if theirs.get(column) is None else f'"{theirs[column]}"'
    cause = (
        f"conflicting duplicate of loan {row['loan_id']}{date}: line "
        f"{row['first_line']}{f' of {other_file}' if other_file else ''} has {other}. "
        "Remove the wrong row"
    )
    if other_file:
        cause += ", or, if one file corrects the other, load it in a later refresh"
    return {
        "line": row["line"],
        "column_name": column,
        "value": mine.get(column),
        "cause": cause,
    }


def _flat(contents: str) -> dict[str, object]:
    values: dict[str, Any] = json.loads(contents)
    attributes: dict[str, object] = values.pop("attributes")
    return values | attributes
