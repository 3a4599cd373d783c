"""Charts of a VAR."""

from collections.abc import Iterator
from math import expm1

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Spec
from vintagelab.models.drawing.formats import percent
from vintagelab.models.drawing.glossary import PLAIN, Glossary
from vintagelab.models.var.reading import Reading
from vintagelab.models.var.tables import FitFrames

_SHOCK_COLOURS = (
    *(charts.BLUE, charts.VERMILION, charts.GREEN, charts.ORANGE, charts.PURPLE),
    *(charts.SKY, "#f0e442", "#332288", "#882255", "#999933"),
)
_OWN_COLOUR = "#b8c2cc"


def responses(fit: FitFrames, glossary: Glossary = PLAIN) -> Iterator[Chart]:
    reading = Reading(fit, glossary)
    for response in reading.explained:
        yield from _responses(reading, response)


def history(fit: FitFrames, glossary: Glossary = PLAIN) -> Iterator[Chart]:
    reading = Reading(fit, glossary)
    for response in reading.explained:
        yield _history(reading, response)


def series(fit: FitFrames, glossary: Glossary = PLAIN) -> Iterator[Chart]:
    reading = Reading(fit, glossary)
    for name in reading.names:
        yield _series(reading, name)


def _series(fit: Reading, name: str) -> Chart:
    rows, steps = fit.levels(name), fit.preparations[name]
    is_rate, is_macro = name in fit.glossary.rates, name in fit.macro
    x = charts.time_axis(fit.calendar, [row["period"] for row in rows], "period")
    y = charts.value_axis("value", rate=is_rate) | {"scale": {"zero": False}}
    tip = charts.rate_tip if is_rate else charts.number_tip
    tips = [charts.time_tip(fit.calendar, "period", "In"), tip("value", "Value")]
    colour = _colours(fit, "")[name] if is_macro else charts.INK
    layers = [charts.line(y, colour), charts.crosshair(tips)]
    caption = f"As prepared: {steps}." if steps else "As given."
    if fit.info["differenced"]:
        caption += " The VAR fits its changes."
    if any(row["is_filled"] for row in rows):
        ring = {"type": "point", "color": charts.VERMILION, "opacity": 1}
        filled = [{"filter": "datum.is_filled"}]
        layers.insert(1, {"transform": filled, "mark": ring, "encoding": {"y": y}})
        caption += " Rings mark periods that were filled in."
    spec = {"height": 130, "encoding": {"x": x}, "layer": layers}
    return Chart(fit.glossary.title(name), caption, spec, rows, half_width=True)


def _responses(fit: Reading, response: str) -> Iterator[Chart]:
    """One for each macro shock, all on one scale."""
    paths = {shock: fit.path(shock, response) for shock in fit.macro or [response]}
    fields = ("estimate", "lower", "upper")
    values = [0, *(row[f] for path in paths.values() for row in path for f in fields)]
    is_rate = response in fit.glossary.rates

    def y(field: str) -> Spec:
        scale = {"domain": [min(values), max(values)], "nice": True}
        return charts.value_axis(field, rate=is_rate) | {"scale": scale}

    after = f"{fit.calendar.unit.capitalize()}s after the shock"
    x = charts.age_axis(fit.calendar, [0, fit.info["horizon"]], "horizon")
    tip = charts.rate_tip if is_rate else charts.number_tip
    tips = [charts.whole_tip("horizon", after), tip("estimate", "Response")]
    tips += [tip("lower", "Band from"), tip("upper", "Band to")]
    zero = charts.line({"datum": 0, "type": "quantitative"}, charts.GREY, strokeWidth=1)
    for shock, path in paths.items():
        colour = _colours(fit, response)[shock]
        layers = [
            charts.band(y("lower"), "upper", colour),
            zero,
            charts.line(y("estimate"), colour, dots=len(path) <= 3),
            charts.crosshair(tips),
        ]
        yield Chart(
            f"{fit.glossary.title(response)} after a rise in {shock}",
            f"The rise is {_size(fit, shock)}. Shaded: the {fit.band}.",
            {"height": 150, "encoding": {"x": x | {"title": after}}, "layer": layers},
            [{name: row[name] for name in ("horizon", *fields)} for row in path],
            half_width=True,
        )


def _history(fit: Reading, response: str) -> Chart:
    rows = fit.contributions(response)
    colours = _colours(fit, response)
    is_rate = response in fit.glossary.rates
    tip = charts.rate_tip if is_rate else charts.number_tip
    x = charts.time_axis(fit.calendar, [row["since"] for row in rows], "since")
    stack = {"stack": "contribution", "groupby": ["since"], "as": ["bottom", "top"]}
    bars = {
        "transform": [stack],
        "mark": {"type": "rect", "opacity": 0.85},
        "encoding": {
            "x2": {"field": "until"},
            "y": charts.value_axis("bottom", rate=is_rate),
            "y2": {"field": "top"},
            "color": {
                "field": "shock",
                "title": "Shocks to",
                "scale": {"domain": list(colours), "range": list(colours.values())},
                "legend": {"columns": 2, "labelLimit": 130},
            },
            "tooltip": [
                charts.time_tip(fit.calendar, "since", "In"),
                {"field": "shock", "title": "Shocks to"},
                tip("contribution", "Contribution"),
                tip("total", "All shocks"),
            ],
        },
    }
    total = charts.line(
        charts.value_axis("total", rate=is_rate),
        charts.INK,
        strokeWidth=1.2,
        interpolate="step-after",
    )
    return Chart(
        f"What moved {fit.glossary.name(response)}",
        "The line is how far it stood from the path that it would have taken without "
        "shocks. The bars add up to the line. Grey is its own shocks: noise, and "
        "whatever the model does not trace to another series.",
        {"encoding": {"x": x}, "layer": [bars, total]},
        rows,
    )


def _size(fit: Reading, shock: str) -> str:
    size = fit.path(shock, shock)[0]["estimate"]
    steps = fit.preparations[shock] or ""
    if "log" in steps.split(", "):
        return percent(expm1(size))
    return fit.glossary.difference(shock, size)


def _colours(fit: Reading, response: str) -> dict[str, str]:
    return {
        name: _OWN_COLOUR
        if name == response
        else _SHOCK_COLOURS[index % len(_SHOCK_COLOURS)]
        for index, name in enumerate(fit.names)
    }
