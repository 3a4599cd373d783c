"""Charts of a PD back-test."""

from collections.abc import Iterator
from functools import partial
from math import gcd

from vintagelab.models.backtest.tables import BacktestFrames
from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Spec
from vintagelab.models.drawing.formats import Calendar

_LIGHTS = ["green", "amber", "red"]
_SHOWN = ("loans", "predicted_pd", "default_rate", "light")
_MARKS = "Each mark is the share that defaulted, in the colour of its light."
_rate = partial(charts.value_axis, tickCount=5)


def grades(backtest: BacktestFrames) -> Iterator[Chart]:
    rows = backtest.grades.sort("predicted_pd", "grade")["grade", *_SHOWN].to_dicts()
    y: Spec = {"field": "grade", "type": "nominal", "title": None}
    y["scale"] = {"domain": [row["grade"] for row in rows]}
    y["axis"] = {"labelLimit": 130, "grid": True}
    predicted = {
        "mark": {"type": "tick", "color": charts.INK, "thickness": 2, "size": 14},
        "encoding": {"x": _rate("predicted_pd")},
    }
    observed = _observed("x", {"field": "grade", "title": "Grade"}, size=80)
    spec = {
        "height": 22 * max(len(rows), 4),
        "encoding": {"y": y},
        "layer": [predicted, observed],
    }
    caption = f"The bar is the mean predicted PD. {_MARKS}"
    yield Chart("Predicted and observed defaults by grade", caption, spec, rows)


def vintages(
    backtest: BacktestFrames, calendar: Calendar | None = None
) -> Iterator[Chart]:
    dated = backtest.vintages.drop_nulls("vintage").sort("vintage")
    if dated.is_empty():
        return
    rows, days = dated["vintage", *_SHOWN].to_dicts(), dated["vintage"].to_list()
    calendar = calendar or Calendar(gcd(3, *(day.month - 1 for day in days)))
    predicted = charts.line(_rate("predicted_pd"), charts.GREY, dots=len(rows) < 2)
    tip = charts.time_tip(calendar, "vintage", "Vintage")
    observed = _observed("y", tip, size=50 if len(rows) <= 60 else 24)
    x = charts.time_axis(calendar, days, "vintage", "Vintage")
    spec = {"encoding": {"x": x}, "layer": [predicted, observed]}
    caption = f"The line is the mean predicted PD. {_MARKS}"
    yield Chart("Predicted and observed defaults by vintage", caption, spec, rows)


def _observed(channel: str, where: Spec, size: int) -> Spec:
    """Lights differ in shape too, for readers who cannot tell their colours apart."""

    def by_light(*values: str) -> Spec:
        scale = {"domain": _LIGHTS, "range": list(values)}
        return {"field": "light", "title": None, "scale": scale}

    return {
        "mark": {"type": "point", "filled": True, "size": size, "opacity": 0.9},
        "encoding": {
            channel: _rate("default_rate"),
            "color": by_light(charts.GREEN, charts.ORANGE, charts.VERMILION),
            "shape": by_light("circle", "square", "triangle"),
            "tooltip": [
                where,
                charts.whole_tip("loans", "Loans"),
                charts.rate_tip("predicted_pd", "Predicted"),
                charts.rate_tip("default_rate", "Observed"),
                {"field": "light", "title": "Light"},
            ],
        },
    }
