"""Estimates with their intervals, one to a row, so that no two names can collide."""

from collections.abc import Sequence
from functools import partial

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Row, Spec

ROW_HEIGHT = 22


def interval(estimate: float, error: float | None, width: float = 2) -> Row:
    """The `estimate`, with ends that are `width` errors to each side of it."""
    ends = {
        end: None if error is None else estimate + side * width * error
        for end, side in (("lower", -1), ("upper", 1))
    }
    return {"estimate": estimate, **ends}


def ranking(
    rows: Sequence[Row],
    subject: str,
    title: str,
    against: float = 0,
    colours: Sequence[str] = (charts.BLUE,),
) -> Spec:
    """Rows with a `name` and an `interval`, and a dashed line at `against`.

    `subject` says what a name is, and `title` what an estimate is.
    """
    names = [row["name"] for row in rows]
    axis = {"labelLimit": 130, "grid": True, "gridColor": charts.RULE}
    scale = {"domain": names, "range": list(colours)}
    place = {
        "y": {"field": "name", "type": "nominal", "title": None, "axis": axis}
        | {"scale": {"domain": names}},
        "color": {"field": "name", "type": "nominal", "scale": scale, "legend": None},
        "tooltip": [
            {"field": "name", "title": subject},
            charts.number_tip("estimate", title),
            charts.number_tip("lower", "From"),
            charts.number_tip("upper", "To"),
        ],
    }
    x = partial(charts.value_axis, title=title, rate=False, tickCount=5)
    return {
        "height": ROW_HEIGHT * max(len(rows), 4),
        "layer": [
            charts.reference("x", against),
            {
                "mark": {"type": "rule", "strokeWidth": 2},
                "encoding": place | {"x": x("lower"), "x2": {"field": "upper"}},
            },
            {
                "mark": {"type": "circle", "size": 70, "opacity": 1},
                "encoding": place | {"x": x("estimate")},
            },
        ],
    }
