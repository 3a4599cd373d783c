"""Charts of the drivers: a change in its parts, their history, and the multiples."""

from functools import partial

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.models.drivers.changes import shown_measure, shown_paths
from vintagelab.models.drivers.tables import DriverFrames
from vintagelab.models.drivers.words import calendar_of, signed, subject

_COLOURS = {
    "Economy": charts.ORANGE,
    "Underwriting": charts.GREEN,
    "Ageing": charts.BLUE,
    "Unexplained": "#9aa7b3",
}
FACTORS = {
    "period": ("Economy", "each period", "What struck all live loans at once"),
    "vintage": ("Underwriting", "each vintage", "What stays with a vintage for life"),
    "age": ("Ageing", "each age", "How any vintage matures"),
}


def change(fit: DriverFrames, row: Row) -> Chart:
    names = {**_COLOURS, "Change": charts.INK}
    rows = [
        {"part": name, "points": 100 * row[key], "label": signed(row[key])}
        | {end: 100 * row.get(f"{key}_{end}", row[key]) for end in ("lower", "upper")}
        for name in names
        for key in [name.lower()]
    ]
    x = partial(
        charts.value_axis, title="Percentage points", rate=False, grid=True, tickCount=8
    )
    colour = {"field": "part", "legend": None}
    colour_scale = {"domain": list(names), "range": list(names.values())}
    tips = [{"field": "part", "title": "Part"}, {"field": "label", "title": "Points"}]
    tips += [
        charts.number_tip("lower", "90% from"),
        charts.number_tip("upper", "90% to"),
    ]
    layers = [
        {
            "mark": {"type": "bar", "size": 20},
            "encoding": {"x": x("points"), "color": {**colour, "scale": colour_scale}},
        },
        {
            "mark": {"type": "rule", "color": charts.INK, "strokeWidth": 1.5},
            "encoding": {"x": x("lower"), "x2": {"field": "upper"}},
        },
        {
            "transform": [{"calculate": "max(datum.upper, 0)", "as": "beside"}],
            "mark": {"type": "text", "align": "left", "dx": 6, "color": charts.INK},
            "encoding": {"x": x("beside"), "text": {"field": "label"}},
        },
    ]
    y = {"field": "part", "type": "nominal", "sort": list(names), "title": None}
    return Chart(
        f"Why the {subject(fit, row['measure'])} changed, "
        f"{calendar_of(fit).span(row['start_as_of'], row['as_of'])}",
        "The first four bars add up to the last. Lines are 90% ranges.",
        {"height": 170, "encoding": {"y": y, "tooltip": tips}, "layer": layers},
        rows,
    )


def history(fit: DriverFrames) -> Chart:
    measure, calendar = shown_measure(fit), calendar_of(fit)
    rows = [
        {
            "as_of": row["as_of"],
            "Observed": row["ratio"],
            "Ageing alone": row["ageing"],
            "Adding underwriting": row["ageing"] + row["underwriting"],
            "Adding the economy too": row["ratio"] - row["unexplained"],
        }
        for row in shown_paths(fit).iter_rows(named=True)
    ]
    _, *lines = rows[0]
    colours = [
        _COLOURS[part] for part in ("Unexplained", "Ageing", "Underwriting", "Economy")
    ]
    drawn = charts.line(charts.value_axis("ratio"))
    drawn["transform"] = [{"fold": lines, "as": ["line", "ratio"]}]
    drawn["encoding"]["color"] = {
        "field": "line",
        "title": None,
        "scale": {"domain": lines, "range": colours},
        "legend": {"labelLimit": 260},
    }
    tips = [charts.time_tip(calendar, "as_of", "At")]
    tips += [charts.rate_tip(line, line) for line in lines]
    x = charts.time_axis(calendar, [row["as_of"] for row in rows], "as_of")
    return Chart(
        f"The {subject(fit, measure)}, built up from its causes",
        "Each coloured line adds one cause to the one before. What lies between the "
        "last and the observed ratio is unexplained.",
        {"encoding": {"x": x}, "layer": [drawn, charts.crosshair(tips)]},
        rows,
    )


def effect(fit: DriverFrames, factor: str) -> Chart:
    (name, each, meaning), calendar = FACTORS[factor], calendar_of(fit)
    place = "age" if factor == "age" else "date"
    levels = fit.effects.filter(factor=factor).sort(place)
    rows = levels.select(place, "multiple", "lower", "upper", "defaults").to_dicts()
    if factor == "age":
        x, where = (
            charts.age_axis(calendar, levels[place]),
            charts.whole_tip(place, "Age"),
        )
    else:
        x = charts.time_axis(calendar, levels[place], place)
        where = charts.time_tip(calendar, place, factor.capitalize())
    y = partial(charts.value_axis, rate=False)
    tips = [where, charts.number_tip("multiple", "Multiple")]
    tips += [
        charts.number_tip("lower", "90% from"),
        charts.number_tip("upper", "90% to"),
    ]
    layers = [
        charts.band(y("lower"), "upper", _COLOURS[name]),
        charts.line(y("multiple"), _COLOURS[name], dots=len(rows) <= 12),
        charts.crosshair([*tips, charts.whole_tip("defaults", "Defaults")]),
    ]
    return Chart(
        f"{name}: the multiple of {each}",
        f"{meaning}, as a multiple of the usual odds of default, with its 90% range.",
        {
            "height": 200,
            "layer": [
                charts.reference("y", 1),
                {"encoding": {"x": x}, "layer": layers},
            ],
        },
        rows,
    )
