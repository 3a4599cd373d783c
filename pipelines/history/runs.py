"""List the runs that a warehouse records, and prune the old ones."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.errors import ConfigError, suggest
from vintagelab.pipelines.history.lineage import Run, last_run_id
from vintagelab.pipelines.process.faults import plain_faults
from vintagelab.pipelines.process.lock import amending
from vintagelab.pipelines.process.opening import open_warehouse
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import literal, relation

# Failures are counted apart, so that a week of them cannot push out the good runs.
_OLD = """
    select run_id from meta.runs where {}
    qualify
        row_number() over (partition by model, status = 'ok' order by run_id desc) > {}
        and run_id not in (select run_id from meta.models where run_id is not null)
    order by run_id"""
_HISTORY = """
    select 'history.' || table_name from duckdb_tables()
    where schema_name = 'history' and database_name = current_database()"""


def list_runs(
    config: str | Path = "vintagelab.toml", *, model: str | None = None
) -> list[dict[str, Any]]:
    """The rows of `meta.runs`, oldest first: all of them, or one model's.

    `is_current` marks the runs whose results `results.*` shows.
    """
    with open_warehouse(read_config(config)) as warehouse:
        runs = warehouse.rows(f"""
            select *, run_id in (
                select run_id from meta.models where run_id is not null
            ) as is_current
            from meta.runs where {of_model(warehouse, model) if model else "true"}
            order by run_id""")
    return [run | {"parameters": json.loads(run["parameters"])} for run in runs]


def prune_runs(
    config: str | Path = "vintagelab.toml", *, keep: int, model: str | None = None
) -> list[int]:
    """Delete all but the last `keep` good runs of each model, or of one.

    Returns the ids that went. Builds of the marts stay, as loads refer to them.
    """
    if keep < 1:
        raise ConfigError("keep must be 1 or more: a model's latest good run stays.")
    with plain_faults(), amending(read_config(config)) as warehouse:
        which = of_model(warehouse, model) if model else "model is not null"
        if old := warehouse.column(_OLD.format(which, int(keep))):
            parameters: dict[str, object] = {
                "keep": keep,
                "model": model,
                "pruned": old,
            }
            run = Run(last_run_id(warehouse) + 1, "prune", parameters)
            for table in (*_history_tables(warehouse), "meta.run_inputs", "meta.runs"):
                warehouse.execute(
                    f"delete from {relation(table)} "
                    f"where list_contains({literal(old)}, run_id)"
                )
            run.record(warehouse, None)
    return old


def of_model(warehouse: Warehouse, model: str) -> str:
    """A condition for the rows of a model, which must have run."""
    known = warehouse.column("select distinct model from meta.runs where model notnull")
    if model not in known:
        raise ConfigError(f'No model called "{model}" has run. {suggest(model, known)}')
    return f"model = {literal(model)}"


def _history_tables(warehouse: Warehouse) -> Iterable[str]:
    tables = warehouse.column(_HISTORY)
    return [t for t in tables if warehouse.columns(t)[:2] == ["model", "run_id"]]
