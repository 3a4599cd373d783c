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


def store_rows(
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
    for table, rows in _destinations(kind).items():
        warehouse.execute(f"insert into {table} by name {rows}")
    warehouse.execute("""
        update meta.loads set rows_loaded = counted.rows
        from (select load_id, count(*) as rows from accepted group by all) as counted
        where loads.load_id = counted.load_id;
        update meta.loads set rows_duplicate = counted.rows
        from (
            select load_id, count(*) as rows from duplicates
            where not is_conflict and not is_first
            group by all
        ) as counted
        where loads.load_id = counted.load_id""")
    if KINDS[kind].dated_by:
        warehouse.execute(f"""
            update meta.loads set first_month = spans.first_month,
                last_month = spans.last_month, has_balances = spans.has_balances
            from ({_sql("spans")}) as spans
            where loads.load_id = spans.load_id""")


def _destinations(kind: str) -> dict[str, str]:
    """Each table that the kind fills, with the query for its rows."""
    if loading := KINDS[kind].loading:
        return {table: _sql(name) for name, table in loading}
    fields = ", ".join(identifier(field.name) for field in KINDS[kind].fields)
    return {f"core.loaded_{kind}": f"select load_id, line, {fields} from accepted"}


def _sql(name: str) -> str:
    return (sql.FOLDER / "loading" / f"{name}.sql").read_text(encoding="utf-8")


def _aligned(staged: Staged, run: Run, segments: list[str]) -> str:
    """A file's rows under the names that `sql/loading` reads."""
    kind = KINDS[staged.file.source.kind]
    fields = [field.name for field in kind.fields]
    held = {n: f"attributes.{identifier(n)}" for n in sorted(staged.reading.attributes)}
    pairs = ", ".join(f"{literal(name)}: {value}" for name, value in held.items())
    attributes = f"map {{{pairs}}}::map(varchar, varchar)"
    contents = ", ".join(f"'{name}': {identifier(name)}" for name in fields)
    key = ", ".join(f"'{name}': {identifier(name)}" for name in kind.key)
    key_hash = f"hash({', '.join(map(identifier, kind.key))})"
    if kind.may_repeat:
        key_hash = f"if({identifier(kind.key[-1])} is null, null, {key_hash})"
    lender = "coalesce(lender, '')" if "lender" in fields else "''"
    segment_values = ", ".join(held.get(name, "null") for name in segments) or "null"
    return f"""
        select
            {staged.load_id} as load_id,
            {staged.file.arrival or run.run_id} as arrival,
            _line as line,
            _problem as problem,
            {"_cell" if kind.wide else 0} as cell,
            {lender} as stated_lender,
            {{{key}}} as row_key,
            {key_hash} as key_hash,
            {kind.dated_by or "null::date"} as dated_on,
            {"principal is not null" if "principal" in fields else "null"} as is_valued,
            {", ".join(map(identifier, fields))},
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
        order by load_id, line, cell limit 1""")
    for row in first:
        file, other = files[row["load_id"]], files[row["first_load_id"]]
        conflict = _conflict(row, other.label if other is not file else None)
        raise bad_row_error(file.source.name, file.label, conflict, row["bad_rows"])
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
