"""Fit what is stale, and record the state of every model."""

from collections.abc import Sequence

from vintagelab.pipelines.fitting.call import Outcome, call
from vintagelab.pipelines.fitting.checking import checked_arguments
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.pipelines.fitting.order import in_order, needed_by
from vintagelab.pipelines.fitting.results import clear_results, write_results
from vintagelab.pipelines.lineage import Run, digest, last_run_id
from vintagelab.pipelines.progress import Progress
from vintagelab.pipelines.registry import MODEL_KINDS, family_of
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.build import build
from vintagelab.warehouse.graph import Step, downstream
from vintagelab.warehouse.quoting import literal, relation


def fit_models(
    warehouse: Warehouse, jobs: Sequence[Job], graph: Sequence[Step], progress: Progress
) -> list[str]:
    """Each model is written in its own transaction. Returns those that were fitted."""
    wanted = [(job.name, job.kind) for job in jobs]
    for row in warehouse.rows("select model, kind from meta.models"):
        if (row["model"], row["kind"]) not in wanted:
            with warehouse.transaction():
                _forget(warehouse, row["model"])
                clear_results(warehouse, row["kind"], row["model"])
                _rebuild_readers(warehouse, row["kind"], graph)
    fitted = []
    for job in in_order(jobs, graph):
        progress("Fitting", job.name)
        if _fit(warehouse, job, graph):
            fitted.append(job.name)
        _inherit_staleness(warehouse, job, needed_by(job, jobs, graph))
    return fitted


def _fit(warehouse: Warehouse, job: Job, graph: Sequence[Step]) -> bool:
    arguments = checked_arguments(job)
    parameters = {"from": job.relation, **job.frames, **arguments}
    if job.segment_by:
        parameters["segment_by"] = job.segment_by
    run = Run(last_run_id(warehouse) + 1, job.kind, parameters, job.name)
    input_hash = _input_hash(warehouse, job)
    last = warehouse.rows(
        "select runs.* from meta.models join meta.runs using (run_id) "
        f"where models.model = {literal(job.name)}"
    )
    good_run = last[0]["run_id"] if last else None
    if last and last[0]["input_hash"] == input_hash:
        with warehouse.transaction():
            _set_state(warehouse, job, good_run, Outcome("ok", last[0]["message"]))
        return False

    has_input = (
        f"select {MODEL_KINDS[job.kind].default_if} from {relation(job.relation)}"
    )
    if job.is_default and not warehouse.value(has_input):
        outcome = Outcome("no_input", f"{job.relation} has nothing to fit.")
    else:
        outcome = call(warehouse, job, arguments)
    with warehouse.transaction():
        if outcome.status != "failed":
            clear_results(warehouse, job.kind, job.name)
            good_run = run.run_id if outcome.status == "ok" else None
        if outcome.status == "ok":
            write_results(warehouse, job, run.run_id, outcome)
        _set_state(warehouse, job, good_run, outcome)
        if outcome.status != "no_input":
            run.record(warehouse, input_hash, outcome.status, outcome.message)
        if last or outcome.status == "ok":
            _rebuild_readers(warehouse, job.kind, graph)
    return outcome.status == "ok"


def _input_hash(warehouse: Warehouse, job: Job) -> str:
    """Of the job and the rows that it reads, whatever their order."""
    summary = "select count(*) as rows, sum(hash(input_row)) from {} as input_row"
    return digest(
        job.settings_hash,
        [
            (warehouse.columns(name), warehouse.rows(summary.format(relation(name))))
            for name in job.reads
        ],
    )


def _set_state(
    warehouse: Warehouse, job: Job, run_id: int | None, outcome: Outcome
) -> None:
    _forget(warehouse, job.name)
    state = {
        "model": job.name,
        "kind": job.kind,
        "settings_hash": job.settings_hash,
        "run_id": run_id,
        "is_stale": outcome.status == "failed",
        "status": outcome.status,
        "message": outcome.message,
    }
    warehouse.insert("meta.models", [state])


def _inherit_staleness(warehouse: Warehouse, job: Job, needs: list[str]) -> None:
    """A fit on stale results is stale, however well it went."""
    warehouse.execute(f"""
        update meta.models set is_stale = true
        where model = {literal(job.name)} and exists (
            from meta.models as needed
            where needed.is_stale and needed.run_id is not null
                and list_contains({literal(needs)}, needed.model)
        )""")


def _forget(warehouse: Warehouse, model: str) -> None:
    warehouse.execute(f"delete from meta.models where model = {literal(model)}")


def _rebuild_readers(warehouse: Warehouse, kind: str, graph: Sequence[Step]) -> None:
    """A mart may read a model's results, and must not fall behind them."""
    ours = (f"results.{family_of(kind)}_", f"history.{family_of(kind)}_")
    written = {name for step in graph for name in step.reads if name.startswith(ours)}
    if readers := downstream(graph, written):
        build(warehouse, graph, only=readers)
