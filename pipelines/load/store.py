"""Move staged rows into the warehouse, and account for every one."""

from collections.abc import Sequence
from typing import Any

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.history.lineage import Run, now
from vintagelab.pipelines.load.ends import require_an_end
from vintagelab.pipelines.load.files.versions import settle_versions
from vintagelab.pipelines.load.kinds import KINDS
from vintagelab.pipelines.load.plan import Arrivals
from vintagelab.pipelines.load.stage import Staged, blaming_files, problems
from vintagelab.pipelines.load.storing.rows import store_rows
from vintagelab.pipelines.load.storing.tables import store_table
from vintagelab.pipelines.load.storing.tapes import store_tapes
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.build.joins import joins_as_written
from vintagelab.warehouse.quoting import literal

SOURCE_REMOVED = "its source is not in the config"


def store(
    warehouse: Warehouse,
    config: Config,
    staged: Sequence[Staged],
    arrivals: Arrivals,
    run: Run,
) -> None:
    """Call it in the transaction that builds the marts."""
    _follow_config(warehouse, config, run)
    warehouse.insert("meta.loads", (_load_row(one, run) for one in staged))
    _follow_files(warehouse, staged)
    _keep_withdrawn(warehouse, run)
    with blaming_files(staged):
        _store_files(warehouse, config, staged, run)
    for one in staged:
        one.release(warehouse)
    _count_rejected(warehouse, run)
    moved = settle_versions(warehouse, staged, arrivals.gone)
    record_renames(warehouse, [*arrivals.renames, *moved])
    require_an_end(warehouse, config)


def record_renames(warehouse: Warehouse, renames: Sequence[dict[str, Any]]) -> None:
    seen = {"seen_at": now()}
    warehouse.insert("meta.renames", (rename | seen for rename in renames))


def _store_files(
    warehouse: Warehouse, config: Config, staged: Sequence[Staged], run: Run
) -> None:
    for one in staged:
        if one.file.source.on_error == "quarantine":
            warehouse.execute(f"""
                insert into meta.rejected_rows by name
                select
                    {one.load_id} as load_id, {literal(one.file.source.name)} as source,
                    {literal(one.file.label)} as file, *
                from ({problems(one)})""")
    for name, kind in KINDS.items():
        batch = [one for one in staged if one.file.source.kind == name]
        if not batch or not kind.fields:
            continue
        with joins_as_written(warehouse):
            if name == "snapshots":
                store_tapes(warehouse, batch, run, config.policy.segments)
            else:
                store_rows(warehouse, batch, run)
    for source in config.source:
        batch = [one for one in staged if one.file.source == source]
        if batch and source.kind == "table":
            store_table(warehouse, source, batch)


def _count_rejected(warehouse: Warehouse, run: Run) -> None:
    warehouse.execute(f"""
        update meta.loads set rows_rejected = (
            select count(*) from meta.rejected_rows as rejected
            where rejected.load_id = loads.load_id
        )
        where run_id = {run.run_id}""")


def _load_row(staged: Staged, run: Run) -> dict[str, object]:
    file, reading = staged.file, staged.reading
    return {
        "load_id": staged.load_id,
        "run_id": run.run_id,
        "arrival": file.arrival or run.run_id,
        "source": file.source.name,
        "kind": file.source.kind,
        "file": file.label,
        "file_hash": file.file_hash,
        "file_stamp": file.stamp,
        "settings_hash": file.settings_hash,
        "loaded_at": run.started_at,
        "rows_read": reading.rows,
        "rows_loaded": 0,
        "rows_duplicate": 0,
        "rows_rejected": 0,
        "lines_skipped": reading.skipped_lines,
        "fields": list(reading.fields),
        "attributes": list(reading.attributes),
        "extract_date": file.source.extract_date,
        "restates": file.source.restates,
        "notes": " ".join(reading.notes) or None,
        "file_id": staged.load_id,
        "for_the_month": file.source.monthly_fields,
    }


def _follow_files(warehouse: Warehouse, staged: Sequence[Staged]) -> None:
    """A known file's load takes its identity, and what it was found to correct."""
    pairs = [
        f"({one.load_id}, {known.latest['load_id']})"
        for one in staged
        if (known := one.file.identity.file)
    ]
    if pairs:
        warehouse.execute(f"""
            update meta.loads set
                file_id = last.file_id,
                corrects = last.corrects,
                may_correct = if(last.arrival = loads.arrival, last.may_correct, null)
            from (values {", ".join(pairs)}) as pairs(load_id, last_id)
            join meta.loads as last on pairs.last_id = last.load_id
            where loads.load_id = pairs.load_id""")


def _follow_config(warehouse: Warehouse, config: Config, run: Run) -> None:
    """Withdraw the loads of a source that has gone; restore them if it is back."""
    warehouse.execute("delete from meta.sources")
    warehouse.insert("meta.sources", (source.replacing for source in config.source))
    listed = f"list_contains({literal([s.name for s in config.source])}, source)"
    moment, reason = literal(run.started_at), literal(SOURCE_REMOVED)
    warehouse.execute(f"""
        update meta.withdrawals set restored_at = {moment}
        where restored_at is null and reason = {reason}
            and load_id in (select load_id from meta.loads where {listed});
        insert into meta.withdrawals
        select load_id, {moment}, null, {reason} from meta.loads
        where not {listed} and load_id not in (
            select load_id from meta.withdrawals where restored_at is null
        )""")


def _keep_withdrawn(warehouse: Warehouse, run: Run) -> None:
    """New settings read a withdrawn file again, but do not bring it back."""
    warehouse.execute(f"""
        insert into meta.withdrawals
        select new.load_id, new.loaded_at, null, any_value(reason)
        from meta.withdrawals
        join meta.loads as old using (load_id)
        join meta.loads as new using (file_id, arrival)
        where restored_at is null and new.run_id = {run.run_id}
        group by new.load_id, new.loaded_at""")
