"""What a refresh has to do. Working it out writes nothing, and imports little."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.fitting.jobs import Job, model_jobs
from vintagelab.pipelines.history.changes import Change, changes, facts_now, facts_of
from vintagelab.pipelines.history.lineage import (
    Facts,
    Run,
    code_digest,
    digest,
    text_digest,
)
from vintagelab.pipelines.load.plan import (
    Arrivals,
    SourceFile,
    find_arrivals,
    read_settings,
)
from vintagelab.pipelines.process.opening import write_ahead_log
from vintagelab.pipelines.process.tasks import Task
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.sql_files import SqlFile, find_sql_files

_FILES = """
    select source || ': ' || file, arg_max(file_hash, load_id)
    from meta.loads group by source, file"""
_WITHDRAWALS = """
    select
        'load ' || load_id || ' (' || file || ')',
        if(bool_or(restored_at is null), 'withdrawn', 'restored') || ' at '
        || max(coalesce(restored_at, withdrawn_at)) || ' UTC'
    from meta.withdrawals join meta.loads using (load_id) group by load_id, file"""


@dataclass(frozen=True)
class Scope:
    """How much a refresh is asked to do."""

    only_marts: bool = False
    rebuild: bool = False


@dataclass(frozen=True)
class Plan:
    scope: Scope
    arrivals: Arrivals
    sql_files: list[SqlFile]
    jobs: list[Job]
    marts_reasons: list[str]
    """Why the marts must be built. Empty if they need not be."""
    models_are_stale: bool

    @property
    def files(self) -> list[SourceFile]:
        return self.arrivals.files

    @property
    def marts_are_stale(self) -> bool:
        return bool(self.marts_reasons)

    def marts_tasks(self) -> list[Task]:
        """A task for each file and then one for the marts, or none at all."""
        loads = [
            Task("load", file.label, [*file.reasons], details={"source": source})
            for file in self.files
            for source in [file.source.name]
        ]
        marts = Task("marts", "marts", self.marts_reasons)
        return [*loads, marts] if self.marts_are_stale else []


def make_plan(warehouse: Warehouse | None, config: Config, scope: Scope) -> Plan:
    arrivals = find_arrivals(warehouse, config)
    files = arrivals.files
    sql_files = find_sql_files(config.folder / "sql")
    jobs = model_jobs(config)
    builds = "from meta.runs where kind = 'marts' order by run_id desc limit 1"
    if warehouse is None or not (last := warehouse.rows(builds)):
        return Plan(
            scope, arrivals, sql_files, jobs, ["they have not been built yet"], True
        )

    built = last[0]["run_id"]
    reasons = _pruned_inputs(warehouse, built, jobs)
    if config.warehouse.engine == "spark":
        reasons += _left_on_spark(warehouse, jobs)
    if files or last[0]["input_hash"] != marts_hash(warehouse, config, sql_files):
        facts = facts_now(_parameters(config), _inputs(warehouse, sql_files))
        found = changes(facts_of(warehouse, built), facts)
        arrivals.files = [_with_settings(file, found) for file in files]
        if files:
            count = "1 file is" if len(files) == 1 else f"{len(files):,} files are"
            reasons.append(f"{count} to be loaded")
        reasons += _marts_reasons(found)
        reasons = reasons or ["the config has changed"]
    wanted = {job.name: job.settings_hash for job in jobs}
    settled = {
        row["model"]: row["settings_hash"] if not row["is_stale"] else None
        for row in warehouse.rows("from meta.models")
    }
    reasons += ["a rebuild was asked for"] * scope.rebuild
    models_are_stale = bool(reasons) or wanted != settled
    return Plan(scope, arrivals, sql_files, jobs, reasons, models_are_stale)


def must_write(config: Config, plan: Plan) -> bool:
    """A killed run may leave DuckDB's log, which only a writer folds into the file."""
    is_stale = plan.marts_are_stale if plan.scope.only_marts else plan.models_are_stale
    return is_stale or bool(plan.arrivals.renames) or write_ahead_log(config).exists()


def record_build(warehouse: Warehouse, config: Config, plan: Plan, run: Run) -> None:
    """Record a build of the marts, with all that the next plan is compared to."""
    replace(run, parameters=_parameters(config)).record(
        warehouse,
        marts_hash(warehouse, config, plan.sql_files),
        inputs=_inputs(warehouse, plan.sql_files),
    )


def marts_hash(
    warehouse: Warehouse, config: Config, sql_files: Sequence[SqlFile]
) -> str:
    """Of everything that the marts depend on."""
    return digest(
        code_digest(),
        [(file.name, file.text) for file in sql_files],
        config.build_settings(),
        {source.name: source.replacing for source in config.source},
        warehouse.rows("select file_hash, settings_hash from meta.loads order by all"),
        warehouse.rows("from meta.withdrawals order by all"),
    )


def _parameters(config: Config) -> dict[str, object]:
    sources = {
        source.name: read_settings(source) | {"change_replaces": source.change_replaces}
        for source in config.source
    }
    return config.build_settings() | {"source": sources}


def _inputs(warehouse: Warehouse, sql_files: Sequence[SqlFile]) -> Facts:
    ours = [file.text for file in sql_files if file.is_ours]
    inputs = {("code", "vintagelab"): digest(code_digest(), ours)}
    for file in sql_files:
        if not file.is_ours:
            inputs["sql", file.label] = text_digest(file.text)
    for kind, query in (("file", _FILES), ("withdrawal", _WITHDRAWALS)):
        for name, fingerprint in warehouse.execute(query).fetchall():
            inputs[kind, name] = fingerprint
    return inputs


def _marts_reasons(found: Sequence[Change]) -> list[str]:
    """A source or a limit that comes or goes is one reason, not one for each key."""
    entries = {
        entry: f"{entry} {'is new' if change.new else 'has left the config'}"
        for change in found
        for entry, _, key in [change.name.rpartition(".")]
        if (entry.partition(".")[0], key) in (("source", "kind"), ("limit", "measure"))
        and not (change.old and change.new)
        and entry.count(".") == 1
    }
    within = tuple(f"{entry}." for entry in entries)
    rest = (str(change) for change in found if not change.name.startswith(within))
    return [*entries.values(), *rest]


def _with_settings(file: SourceFile, found: Sequence[Change]) -> SourceFile:
    """The file, naming the settings for whose sake it is read again."""
    if not file.has_new_settings:
        return file
    names = [f"source.{file.source.name}."]
    names += ["policy.frequency"] * (file.source.kind == "triangle")
    named = [str(change) for change in found if change.name.startswith(tuple(names))]
    reasons = named or ["its source's settings have changed"]
    return replace(file, reasons=(*file.reasons, *reasons))


def _left_on_spark(warehouse: Warehouse, jobs: Sequence[Job]) -> list[str]:
    """A build fetches loan rows only for the models that the config then lists."""
    if not warehouse.columns("meta.spark_stand_ins"):
        return []
    # A stand-in that is a view refuses to be read.
    withheld = warehouse.column("""
        select name from meta.spark_stand_ins
        where name in (select schema_name || '.' || view_name from duckdb_views())""")
    return [
        f'model "{job.name}" reads {name}, which was left on Spark'
        for job in jobs
        for name in job.reads
        if name in withheld
    ]


def _pruned_inputs(warehouse: Warehouse, built: int, jobs: Sequence[Job]) -> list[str]:
    if not warehouse.rows(f"from meta.runs where kind = 'prune' and run_id > {built}"):
        return []
    readers = warehouse.execute("select name, reads from meta.relations").fetchall()
    readers += [(f'model "{job.name}"', job.reads) for job in jobs]
    return [
        f"{reader} reads {name}, which has been pruned"
        for reader, reads in readers
        for name in reads
        if name.startswith("history.")
    ]
