"""Charts of the allowance: why it moved, and where it is held."""

from collections.abc import Iterator

import polars as pl

from vintagelab.models.allowance.tables import AllowanceFrames
from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart
from vintagelab.models.drawing.formats import day, percent
from vintagelab.models.drawing.waterfall import waterfall

_MOVEMENTS = {
    "settings": "Changes in the settings",
    "repayments": "Repayment and closing",
    "transfers": "Transfers between stages",
    "arrears": "Changes in arrears",
    "write_offs": "Write-offs",
    "recoveries_released": "Recoveries taken to income",
    "unwinding": "Unwinding of discount",
    "restaging": "Remeasured on a change of stage",
    "fitted_rates": "Changes in the fitted rates",
    "scenarios": "Changes in the scenarios",
}
# What comes in is taken to income at once, so together they move nothing.
_OFFSETTING = ("recoveries", "recoveries_released")
_PARTS = {
    "model_allowance": ("The model", charts.BLUE),
    "overlay_amount": ("Overlays", charts.ORANGE),
}


def movement_name(movement: str) -> str:
    return _MOVEMENTS.get(movement, movement.replace("_", " ").capitalize())


def stage_name(stage: int | None) -> str:
    return f"Stage {stage}" if stage else "All loans"


def movements(result: AllowanceFrames) -> Iterator[Chart]:
    info = result.info.row(0, named=True)
    if result.movements.is_empty():
        return
    name = pl.col("movement").replace(*_OFFSETTING[::-1])
    lines = result.movements.sort("ordering", "stage")
    sums = lines.group_by(name, maintain_order=True).agg(pl.sum("amount"))
    (_, opening), *steps, (_, closing) = sums.rows()
    caption = "Each step changes one thing, in this order."
    if not info["is_opening_reported"]:
        caption += (
            " No opening was recorded, so it is worked out from what was known then, "
            "with no overlay."
        )
    yield waterfall(
        "Why the allowance moved",
        caption,
        (day(info["since"]), opening),
        [(movement_name(movement), amount) for movement, amount in steps],
        (day(info["as_of"]), closing),
    )


def stages(result: AllowanceFrames) -> Iterator[Chart]:
    held = result.stages.sort("stage").filter(pl.col("gross_amount") > 0)
    parts = {field: part for field, part in _PARTS.items() if held[field].abs().sum()}
    rows = [
        {
            "stage": f"{stage_name(row['stage'])}: {percent(row['coverage'])}",
            "part": part,
            "amount": row[field],
        }
        for row in held.iter_rows(named=True)
        for field, (part, _) in parts.items()
    ]
    if not rows:
        return
    names, colours = map(list, zip(*parts.values(), strict=True))
    scale = {"domain": names, "range": colours}
    spec = {
        "height": 32 * held.height,
        "mark": {"type": "bar", "size": 20},
        "encoding": {
            "y": charts.name_axis("stage", (row["stage"] for row in rows)),
            "x": charts.amount_axis("amount", grid=True, tickCount=5),
            "color": {"field": "part", "title": None, "scale": scale},
            "order": {"field": "part", "sort": "descending"},
            "tooltip": [
                {"field": "stage", "title": "Stage"},
                {"field": "part", "title": "Part"},
                charts.whole_tip("amount", "Allowance"),
            ],
        },
    }
    caption = "Beside each stage is its coverage: the allowance over its principal."
    if held["recoverable_amount"].sum():
        caption += " The bars are before what is to be recovered of past write-offs."
    yield Chart("The allowance by stage", caption, spec, rows)
