"""From one amount to another, step by step."""

from collections.abc import Sequence

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.models.drawing.formats import whole

Step = tuple[str, float]

_COLOURS = {"Total": charts.GREY, "Rise": charts.VERMILION, "Fall": charts.BLUE}


def waterfall(
    title: str, caption: str, start: Step, steps: Sequence[Step], end: Step
) -> Chart:
    """Steps that round to nothing are left out."""
    rows, level = [_bar(*start, 0, "Total")], start[1]
    for name, change in steps:
        if round(change):
            rows.append(_bar(name, change, level, "Rise" if change > 0 else "Fall"))
        level += change
    rows.append(_bar(*end, 0, "Total"))
    ends = [0, *(row["end"] for row in rows)]
    x = charts.amount_axis("start", grid=True, tickCount=5)
    # With room for the labels.
    x["scale"] = {"domain": [min(ends), max(ends) + 0.15 * (max(ends) - min(ends))]}
    scale = {"domain": list(_COLOURS), "range": list(_COLOURS.values())}
    bars = {
        "mark": {"type": "bar", "size": 16},
        "encoding": {
            "x": x,
            "x2": {"field": "end"},
            "color": {"field": "kind", "scale": scale, "legend": None},
        },
    }
    labels = {
        "transform": [{"calculate": "max(datum.start, datum.end)", "as": "beside"}],
        "mark": {"type": "text", "align": "left", "dx": 6, "color": charts.INK},
        "encoding": {"x": x | {"field": "beside"}, "text": {"field": "label"}},
    }
    y = charts.name_axis("step", (row["step"] for row in rows))
    tips = [{"field": "step", "title": "Step"}, charts.whole_tip("amount", "Amount")]
    spec = {
        "height": 24 * len(rows),
        "encoding": {"y": y, "tooltip": tips},
        "layer": [bars, labels],
    }
    return Chart(title, caption, spec, rows)


def _bar(name: str, amount: float, start: float, kind: str) -> Row:
    return {
        "step": name,
        "amount": amount,
        "start": start,
        "end": start + amount,
        "kind": kind,
        "label": "+" * (kind == "Rise") + whole(amount),
    }
