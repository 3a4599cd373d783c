"""The rows of `curves`, as one line each."""

from collections.abc import Sequence

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row, Spec
from vintagelab.models.drawing.formats import Calendar

# The theme has this many colours that stay apart.
_MOST_COLOURS = 6
_MOST_NAMED = 16


def curves_chart(cells: Sequence[Row], measure: str, calendar: Calendar) -> Chart:
    """Thin cells are joined by dots, in place of a full line."""
    labels = [*dict.fromkeys(cell["vintage"] for cell in cells)]
    colour: Spec = {"field": "vintage", "type": "nominal", "sort": labels}
    colour["legend"] = {"title": None, "orient": "right", "symbolType": "stroke"}
    colour["legend"] |= {"symbolOpacity": 1, "symbolStrokeWidth": 3}
    if len(labels) > _MOST_COLOURS:
        colour |= {"type": "ordinal", "scale": {"scheme": "viridis", "reverse": True}}
    if len(labels) > _MOST_NAMED:
        step = -(-len(labels) // _MOST_NAMED)
        colour["legend"]["values"] = labels[::step]
    line = {"type": "line", "strokeWidth": 2, "strokeJoin": "round"}
    tips = [
        {"field": "vintage", "title": "Row"},
        charts.whole_tip("age", "Age"),
        charts.rate_tip("value", measure),
        charts.whole_tip("loans", "Loans"),
    ]
    # A NULL breaks the full line, where leaving the cell out would bridge it.
    solid = {"calculate": "datum.is_thin ? null : datum.value", "as": "value"}
    layers = [
        {"mark": line | {"strokeWidth": 1, "strokeDash": [2, 2]}},
        {"transform": [solid], "mark": line},
        {"mark": {"type": "circle", "size": 8}},
        charts.hover(tips),
    ]
    top = None if any(cell["value"] for cell in cells) else 0.01
    encoding = {
        "x": charts.age_axis(calendar, (cell["age"] for cell in cells)),
        "y": charts.value_axis("value", top=top),
        "color": colour,
    }
    is_thin = any(cell["is_thin"] for cell in cells)
    return Chart(
        f"{measure.replace('_', ' ').capitalize().replace('Npl', 'NPL')} by age",
        "A line is dotted where it rests on few loans." * is_thin,
        {"height": 320, "encoding": encoding, "layer": layers},
        cells,
    )
