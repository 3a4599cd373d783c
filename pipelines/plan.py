"""What a refresh has to do. Working it out writes nothing, and imports little."""

from collections.abc import Sequence
from dataclasses import dataclass

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.fitting.jobs import Job, model_jobs
from vintagelab.pipelines.lineage import code_digest, digest, last_run_id
from vintagelab.pipelines.load.plan import SourceFile, files_to_load
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.sql_files import SqlFile, find_sql_files


@dataclass(frozen=True)
class Plan:
    after_run: int
    """The last run that the warehouse had when the plan was made."""
    files: list[SourceFile]
    sql_files: list[SqlFile]
    jobs: list[Job]
    marts_are_stale: bool
    models_are_stale: bool


def make_plan(warehouse: Warehouse | None, config: Config) -> Plan:
    files = files_to_load(warehouse, config)
    sql_files = find_sql_files(config.folder / "sql")
    jobs = model_jobs(config)
    after_run = last_run_id(warehouse) if warehouse else 0
    if warehouse is None or files:
        return Plan(after_run, files, sql_files, jobs, True, True)
    built = warehouse.value(
        "select arg_max(input_hash, run_id) from meta.runs where kind = 'marts'"
    )
    stale = built != marts_hash(warehouse, config, sql_files)
    wanted = {job.name: job.settings_hash for job in jobs}
    settled = {
        row["model"]: row["settings_hash"] if not row["is_stale"] else None
        for row in warehouse.rows("from meta.models")
    }
    return Plan(after_run, files, sql_files, jobs, stale, stale or wanted != settled)


def marts_hash(
    warehouse: Warehouse, config: Config, sql_files: Sequence[SqlFile]
) -> str:
    """Of everything that the marts depend on."""
    return digest(
        code_digest(),
        [(file.name, file.text) for file in sql_files],
        config.build_settings(),
        sorted(source.name for source in config.source),
        warehouse.rows("select file_hash, settings_hash from meta.loads order by all"),
        warehouse.rows("from meta.withdrawals order by all"),
    )
