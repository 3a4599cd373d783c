"""Store tapes as narrow rows, with each loan's id and fixed values kept once."""

from collections.abc import Sequence

from vintagelab.pipelines.history.lineage import Run
from vintagelab.pipelines.load.stage import Staged
from vintagelab.pipelines.load.storing.bundles import Bundle, bundled
from vintagelab.pipelines.load.storing.duplicates import drop_duplicates, store_filings
from vintagelab.pipelines.load.storing.rows import record_spans
from vintagelab.pipelines.load.storing.statements import (
    attribute_map,
    attribute_values,
    define_staged,
    good_rows,
    loading_sql,
)
from vintagelab.pipelines.readers.rows import CELL, CELLS_IN_A_LINE
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import literal

_FIXED = "originated_on, original_principal, term_months, interest_rate, predicted_pd"
_LINES_IN_A_FILE = 2**40
_SUSPECTS = "select * from staged where loan_id in (select loan_id from tape_suspects)"
_SINGLE_MONTHS = """
    select load_id from tape_batches
    group by load_id having last_day(min(reported_on)) = last_day(max(reported_on))"""
_WORKINGS = ("tape_batches", "tape_versions", "tape_suspects", "tape_records")


def store_tapes(
    warehouse: Warehouse, tapes: Sequence[Staged], run: Run, segments: Sequence[str]
) -> None:
    store_filings(warehouse, tapes)
    with bundled(warehouse, tapes, run) as bundles:
        _store(warehouse, bundles, segments)


def _store(
    warehouse: Warehouse, bundles: Sequence[Bundle], segments: Sequence[str]
) -> None:
    tapes = [tape for bundle in bundles for tape in bundle.files]
    define_staged(warehouse, map(good_rows, bundles))
    _work_out(warehouse, "tape_batches")
    monthly = set(warehouse.column(_SINGLE_MONTHS))
    define_staged(
        warehouse,
        (good_rows(one, *_identities(one, segments, monthly)) for one in bundles),
    )
    _work_out(warehouse, "tape_versions", "tape_suspects")
    if warehouse.value("select count(*) from tape_suspects") and drop_duplicates(
        warehouse, tapes, _SUSPECTS
    ):
        _work_out(warehouse, "tape_batches", "tape_versions")
    _work_out(warehouse, "tape_records")
    first_rows = " union all ".join(map(_first_rows, bundles))
    warehouse.execute(f"create or replace temp view first_rows as {first_rows}")
    for name in ("records", "batches", "snapshots"):
        warehouse.execute(f"insert into core.loaded_{name} by name {_tape_sql(name)}")
    if with_extras := [str(tape.load_id) for tape in tapes if _has_extras(tape)]:
        warehouse.execute(f"""
            insert into core.loaded_extras by name
            select * exclude (load_id) from ({_tape_sql("extras")})
            where load_id in ({", ".join(with_extras)})""")
    record_spans(warehouse, _tape_sql("tape_spans"))
    for name in _WORKINGS:
        warehouse.execute(f"drop table {name}")


def _has_extras(tape: Staged) -> bool:
    extras = {field.name for field in tape.file.kind.fields if field.is_extra}
    wanted = extras.union(tape.file.source.monthly_fields)
    return not wanted.isdisjoint(tape.reading.fields)


def _tape_sql(name: str) -> str:
    return loading_sql(f"tapes/{name}")


def _work_out(warehouse: Warehouse, *names: str) -> None:
    for name in names:
        warehouse.execute(f"create or replace temp table {name} as {_tape_sql(name)}")


def _identities(
    bundle: Bundle, segments: Sequence[str], monthly: set[int]
) -> list[str]:
    """Columns that identify a row, all of its fixed values, and its version of them.

    In a file of many months, an attribute that changes makes no new version unless it
    is a segment: the first row's value stands. It stands for that file alone, which
    may be withdrawn.
    """
    values = attribute_values(bundle)
    content = _hash_with_terms(literal(",".join(values)), *values.values())
    version = content
    histories = [str(one.load_id) for one in bundle.files if one.load_id not in monthly]
    if histories and values.keys() - segments:
        segmenting = (values[name] for name in segments if name in values)
        version = _hash_with_terms(f"cast({bundle.load_id} as varchar)", *segmenting)
        if len(histories) < len(bundle.files):
            is_history = f"{bundle.load_id} in ({', '.join(histories)})"
            version = f"if({is_history}, {version}, {content})"
    return [
        f"{_row_id(bundle)} as row_id",
        f"{content} as content_hash",
        f"{version} as version_hash",
    ]


def _row_id(bundle: Bundle) -> str:
    has_cells = CELL in bundle.files[0].reading.workings
    place = f"_line * {CELLS_IN_A_LINE} + {CELL}" if has_cells else "_line"
    return f"{bundle.load_id} * {_LINES_IN_A_FILE} + {place}"


def _hash_with_terms(*texts: str) -> str:
    """SQL for a hash of the lender, the terms of granting and these texts.

    DuckDB reads text eight bytes at a time, and changes in the last byte of two such
    blocks often cancel out. So each text goes in again, moved on by half a block.
    """
    twice = (f"{text}, '....' || {text}" for text in ("coalesce(lender, '')", *texts))
    return f"cast(hash({_FIXED}, {', '.join(twice)}) >> 1 as bigint)"


def _first_rows(bundle: Bundle) -> str:
    """The rows that give new records. Only they have their attributes made a map."""
    ids = [one.load_id for one in bundle.files]
    first, last = min(ids) * _LINES_IN_A_FILE, (max(ids) + 1) * _LINES_IN_A_FILE - 1
    return f"""
        select
            record_id, content_hash, coalesce(lender, '') as stated_lender, loan_id,
            {_FIXED}, {attribute_map(bundle)} as attributes
        from {bundle.table}
        inner join (
            select record_id, content_hash, row_id as first_row
            from tape_records
            where row_id between {first} and {last}
        ) as wanted on {_row_id(bundle)} = first_row"""
