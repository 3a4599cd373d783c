"""Whether each model's results can be used."""

from vintagelab.models.drawing.chart import Row
from vintagelab.pipelines.report.parts import Column, Section, Table
from vintagelab.warehouse import Warehouse


def section(warehouse: Warehouse) -> Section | None:
    # Leave out automatic models whose kind of data the book lacks.
    models = warehouse.rows(
        "from meta.models where status <> 'no_input' order by model"
    )
    if not models:
        return None
    table = Table(
        "The state of each model",
        [Column("model", "Model"), Column("kind", "Kind"), Column("state", "State")],
        [{**model, "state": _state(model)} for model in models],
    )
    cautions = [
        f'Model "{model["model"]}": {_state(model)}'
        for model in models
        if model["status"] != "ok" or model["is_stale"]
    ]
    return Section("Models", [table], cautions=cautions)


def _state(model: Row) -> str:
    if model["status"] == "ok":
        if model["is_stale"]:
            return "Stale. The data or the config has changed since it was fitted."
        return f"Up to date. {model['message'] or ''}".strip()
    state = model["status"].capitalize()
    if model["run_id"] is not None:
        state += ", so its results are stale, from an earlier run"
    return f"{state}. {model['message']}"
