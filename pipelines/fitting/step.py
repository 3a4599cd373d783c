"""Fit what is stale, and record the state of every model."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version

from vintagelab.models.errors import ModelError
from vintagelab.pipelines.fitting import staleness
from vintagelab.pipelines.fitting.as_of import call_as_of
from vintagelab.pipelines.fitting.call import Outcome
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.pipelines.fitting.order import (
    all_reads,
    buildable,
    in_order,
    needed_by,
    own_reads,
    written_under,
)
from vintagelab.pipelines.fitting.registry import table_prefix
from vintagelab.pipelines.fitting.results import write_results
from vintagelab.pipelines.history.lineage import Facts, Run, last_run_id
from vintagelab.pipelines.process.faults import pass_on_interrupt, shortage
from vintagelab.pipelines.process.progress import Progress
from vintagelab.pipelines.process.tasks import Task
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.build.builder import build
from vintagelab.warehouse.build.graph import Step, downstream
from vintagelab.warehouse.quoting import literal

# A new release of one of these refits nothing, but may explain a difference.
_PACKAGES = ("arch", "duckdb", "numba", "numpy", "polars", "scipy", "statsmodels")


def fit_models(
    warehouse: Warehouse,
    jobs: Sequence[Job],
    graph: Sequence[Step],
    progress: Progress,
    tasks: list[Task],
) -> None:
    """Each model is written in its own transaction, and its task added to `tasks`."""
    store = _Store(warehouse, jobs, graph)
    for gone in staleness.departed(warehouse, jobs):
        with warehouse.transaction():
            store.forget(gone["model"])
            store.pass_on(gone["model"], table_prefix(gone["kind"], gone["model"]))
        if gone["status"] != "no_input":
            tasks.append(Task("model", gone["model"], [staleness.LEFT], "removed"))
    for job in in_order(jobs, graph):
        progress("Fitting", job.name)
        inputs = staleness.inputs_of(warehouse, job)
        run = staleness.standing_run(warehouse, staleness.state_of(warehouse, job.name))
        if run and run["input_hash"] == staleness.input_hash(job, inputs):
            with warehouse.transaction():
                store.set_state(job, Outcome(run["status"], run["message"]))
        elif not staleness.has_input(warehouse, job):
            empty = Outcome("no_input", f"{job.relation} has nothing to fit.")
            with warehouse.transaction():
                store.set_state(job, empty)
        else:
            reasons = staleness.due_reasons(warehouse, job, inputs)
            tasks.append(task := Task("model", job.name, reasons))
            with task.doing():
                _fit(store, job, inputs, task)


def _fit(store: "_Store", job: Job, inputs: Facts, task: Task) -> None:
    warehouse, parameters = store.warehouse, staleness.parameters_of(job)
    run = Run(last_run_id(warehouse) + 1, job.kind, parameters, job.name)
    outcome = call_as_of(warehouse, job, store.jobs, store.graph)
    input_hash = staleness.input_hash(job, inputs)
    inputs = inputs | {("package", name): version(name) for name in _PACKAGES}

    def write() -> None:
        with warehouse.transaction():
            run.record(warehouse, input_hash, outcome.status, outcome.message, inputs)
            if outcome.status == "ok":
                store.set_results(job, outcome, run.run_id)
            else:
                store.set_state(job, outcome)

    try:
        write()
    except Exception as error:
        # A user's frames may not suit a table, or the SQL that reads them.
        pass_on_interrupt(error)
        if not job.code or shortage(error):
            raise
        outcome = Outcome("failed", str(error))
        write()
    task.message, task.details["run_id"] = outcome.message, run.run_id
    if outcome.warnings:
        task.details["warnings"] = list(outcome.warnings)
    if outcome.status != "ok":
        task.status = "failed" if outcome.status == "failed" else "skipped"


@dataclass(frozen=True)
class _Store:
    """Keeps results, states and their readers in step. Use it in a transaction."""

    warehouse: Warehouse
    jobs: Sequence[Job]
    graph: Sequence[Step]

    def set_results(self, job: Job, outcome: Outcome, run_id: int) -> None:
        written = write_results(self.warehouse, job, run_id, outcome)
        # An empty table would pass for a result.
        for reader, name in own_reads(self.warehouse, self.jobs, self.graph, job.name):
            if name.removeprefix("results.") not in written:
                raise ModelError(f"{reader} reads {name}, which it no longer returns.")
        self._write_state(job, outcome, run_id)
        self.pass_on(job.name, job.prefix)

    def set_state(self, job: Job, outcome: Outcome) -> None:
        """With no new results, the old ones stay unless the data is now too thin."""
        state = staleness.state_of(self.warehouse, job.name)
        good_run = state["run_id"] if state else None
        keeps_results = outcome.status in ("ok", "failed")
        self._write_state(job, outcome, good_run if keeps_results else None)
        if good_run and not keeps_results:
            self.pass_on(job.name, job.prefix)

    def forget(self, model: str) -> None:
        self.warehouse.execute(
            f"delete from meta.models where model = {literal(model)}"
        )

    def _write_state(self, job: Job, outcome: Outcome, run_id: int | None) -> None:
        # A fit on stale results is stale, however well it went.
        stale_needs = self.warehouse.rows(f"""
            from meta.models where is_stale and run_id is not null and list_contains(
                {literal(needed_by(job, self.jobs, self.graph))}, model)""")
        self.forget(job.name)
        state = {
            "model": job.name,
            "kind": job.kind,
            "settings_hash": job.settings_hash,
            "run_id": run_id,
            "is_stale": outcome.status == "failed" or bool(stale_needs),
            "status": outcome.status,
            "message": outcome.message,
        }
        self.warehouse.insert("meta.models", [state])

    def pass_on(self, model: str, prefix: str) -> None:
        """Rebuild the marts that read new results, and mark the models that do.

        Without the mark, a run killed here would leave those models looking fresh.
        """
        graph = buildable(self.warehouse, self.jobs, self.graph)
        read = {name for step in graph for name in step.reads}
        if marts := downstream(graph, written_under(prefix, read, self.jobs)):
            build(self.warehouse, graph, only=marts)
        models = [
            job.name
            for job in self.jobs
            if job.name != model
            and written_under(prefix, all_reads(job, self.graph), self.jobs)
        ]
        self.warehouse.execute(
            "update meta.models set is_stale = true "
            f"where list_contains({literal(models)}, model)"
        )
