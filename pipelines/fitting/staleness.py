"""Whether a model must be fitted, and why."""

from collections.abc import Iterator, Sequence
from typing import Any

from vintagelab.pipelines.fitting.checking import checked_arguments
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.pipelines.fitting.order import in_order, needed_by
from vintagelab.pipelines.fitting.registry import entry_of
from vintagelab.pipelines.history.changes import changes, facts_now, facts_of
from vintagelab.pipelines.history.lineage import Facts, code_digest, digest
from vintagelab.pipelines.process.tasks import Task
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.build.fingerprints import count_and_hash
from vintagelab.warehouse.build.graph import Step
from vintagelab.warehouse.quoting import literal, relation

Row = dict[str, Any]

LEFT = "it has left the config"


def parameters_of(job: Job) -> dict[str, object]:
    parameters = {"from": job.relation, **job.frames, **checked_arguments(job)}
    parameters |= {"as_of": job.as_of} if job.as_of else {}
    return parameters | ({"segment_by": job.segment_by} if job.segment_by else {})


def inputs_of(warehouse: Warehouse, job: Job) -> Facts:
    """The code, and the rows that the job reads, whatever their order."""
    inputs = _code_of(job)
    for name in filter(warehouse.columns, job.reads):
        rows, total = count_and_hash(warehouse, relation(name))
        content = digest(warehouse.columns(name), total)
        inputs["table", name] = f"{rows:,} rows, {content}"
    if job.as_of:
        # The past can be corrected in ways that today's rows do not show.
        inputs["table", "meta.loads"] = warehouse.value(
            "select arg_max(input_hash, run_id) from meta.runs where kind = 'marts'"
        )
    return inputs


def _code_of(job: Job) -> Facts:
    files = job.code.files.items() if job.code else ()
    own = {("module", name): content for name, content in files}
    return {("code", "vintagelab"): code_digest(), **own}


def input_hash(job: Job, inputs: Facts) -> str:
    return digest(job.settings_hash, sorted(inputs.items()))


def state_of(warehouse: Warehouse, model: str) -> Row | None:
    rows = warehouse.rows(f"from meta.models where model = {literal(model)}")
    return rows[0] if rows else None


def standing_run(warehouse: Warehouse, state: Row | None) -> Row | None:
    """The run that gave the model its results, or that found too little for any."""
    if state is None or (state["run_id"] is None and state["status"] != "skipped"):
        return None
    which = f"run_id = {state['run_id']}" if state["run_id"] else "status = 'skipped'"
    runs = warehouse.rows(
        f"from meta.runs where model = {literal(state['model'])} and {which} "
        "order by run_id desc limit 1"
    )
    return runs[0] if runs else None


def has_input(warehouse: Warehouse, job: Job) -> bool:
    """A model that nobody asked for is fitted only to a book that has its data."""
    query = f"select {entry_of(job.kind).default_if} from {relation(job.relation)}"
    return not job.is_default or bool(warehouse.value(query))


def departed(warehouse: Warehouse, jobs: Sequence[Job]) -> list[Row]:
    """The state of each model that the config no longer has."""
    wanted = [(job.name, job.kind) for job in jobs]
    states = warehouse.rows("from meta.models order by model")
    return [state for state in states if (state["model"], state["kind"]) not in wanted]


def reasons_to_fit(warehouse: Warehouse, job: Job, inputs: Facts) -> list[str]:
    """What sets the job apart from its standing run, among `inputs` and settings."""
    state = state_of(warehouse, job.name)
    if state is None or state["kind"] != job.kind:
        return ["it has not been fitted yet"]
    reasons = ["its last fit failed"] if state["status"] == "failed" else []
    if run := standing_run(warehouse, state):
        then = {
            key: value
            for key, value in facts_of(warehouse, run["run_id"]).items()
            if key[0] in ("setting", "version") or key in inputs
        }
        reasons += map(str, changes(then, facts_now(parameters_of(job), inputs)))
    return reasons


def due_reasons(warehouse: Warehouse, job: Job, inputs: Facts) -> list[str]:
    """The reasons of a job that is known to be due. There is always one."""
    state = state_of(warehouse, job.name)
    was_empty = state is not None and state["status"] == "no_input"
    return reasons_to_fit(warehouse, job, inputs) or [
        f"{job.relation} now has rows to fit" if was_empty else "its entry has changed"
    ]


def due_fits(
    warehouse: Warehouse | None,
    jobs: Sequence[Job],
    graph: Sequence[Step],
    marts_are_stale: bool,
) -> Iterator[Task]:
    """What a refresh would fit, as far as can be told without doing anything."""
    for state in departed(warehouse, jobs) if warehouse else []:
        if state["status"] != "no_input":
            yield Task("model", state["model"], [LEFT], details={"is_removal": True})
    changing: list[str] = []
    for job in in_order(jobs, graph):
        awaited = ["the marts"] if marts_are_stale else []
        awaited += (
            f'model "{n}"' for n in needed_by(job, jobs, graph) if n in changing
        )
        task = (
            _exact(warehouse, job)
            if warehouse and not awaited
            else _forecast(warehouse, job, awaited)
        )
        if task:
            changing.append(job.name)
            yield task


def _exact(warehouse: Warehouse, job: Job) -> Task | None:
    inputs = inputs_of(warehouse, job)
    run = standing_run(warehouse, state_of(warehouse, job.name))
    if run and run["input_hash"] == input_hash(job, inputs):
        return None
    if not has_input(warehouse, job):
        return None
    return Task("model", job.name, due_reasons(warehouse, job, inputs))


def _forecast(warehouse: Warehouse | None, job: Job, awaited: list[str]) -> Task:
    """For a job whose rows are not there to look at yet."""
    state = state_of(warehouse, job.name) if warehouse else None
    if job.is_default and (state is None or state["status"] == "no_input"):
        reason = f"if {job.relation} has rows to fit"
        return Task("model", job.name, [reason], "possible")
    if warehouse is None:
        return Task("model", job.name, ["it has not been fitted yet"])
    if reasons := reasons_to_fit(warehouse, job, _code_of(job)):
        return Task("model", job.name, reasons)
    reason = f"if {' or '.join(job.reads)} changes with {' or '.join(awaited)}"
    return Task("model", job.name, [reason], "possible")
