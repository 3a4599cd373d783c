"""Charts of cells, each with a vintage, period, age, `bad_share` and `in_default`."""

from collections.abc import Sequence
from datetime import date

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row, Spec
from vintagelab.models.drawing.formats import Calendar, percent
from vintagelab.pipelines.report.measures import Basis

# With more cells than this, a tooltip on each makes the page slow to open.
MOST_DOTS = 1500


def by_age(
    cells: Sequence[Row],
    mean: Sequence[Row],
    calendar: Calendar,
    field: str = "bad_share",
    name: str = "Bad share",
    weighting: str = "weighted by size",
) -> Chart:
    x = charts.age_axis(calendar, (cell["age"] for cell in cells))
    own = {"data": {"values": list(mean)}}
    middle = charts.band(charts.value_axis("p25"), "p75", charts.RULE)
    # Pale and edged, so that it shows over a crowd of lines as well as over a few.
    middle["mark"] |= {"opacity": 1, "fillOpacity": 0.6, "stroke": charts.INK}
    middle["mark"] |= {"strokeWidth": 1, "strokeDash": [4, 3]}
    average = charts.line(charts.value_axis("mean"), charts.INK)
    average["mark"] |= {"strokeWidth": 3, "point": {"opacity": 0, "size": 100}}
    average["encoding"]["tooltip"] = [
        charts.whole_tip("age", "Age"),
        charts.rate_tip("mean", "Mean"),
        charts.rate_tip("p25", "25th percentile"),
        charts.rate_tip("p75", "75th percentile"),
        charts.whole_tip("vintages", "Vintages"),
    ]
    caption = "One line a vintage."
    lines, *dots = _curves(cells, calendar, field, name)
    layers = [lines, *dots]
    if mean:
        layers.insert(1, own | average)
        caption += (
            f" The black line is the mean, {weighting}, of the vintages seen at each "
            "age, so it can fall as fewer remain."
        )
    if any(row["p25"] is not None for row in mean):
        layers.insert(1, own | middle)
        caption += " The pale band runs from their 25th to their 75th percentile."
    spec = {"height": 340, "encoding": {"x": x}, "layer": layers}
    return Chart(f"{name} by age", caption, spec, cells)


def by_year(
    cells: Sequence[Row], calendar: Calendar, title: str = "Bad share"
) -> Chart:
    """Of cells with a `year` in place of a vintage and a period."""
    first, last = cells[0]["year"], cells[-1]["year"]
    colour = {
        "field": "year",
        "type": "quantitative",
        "title": "Year",
        "scale": charts.gradient(charts.SEQUENCE, first, max(last, first + 1)),
        "legend": {"type": "gradient", "values": [first, last], "format": "d"},
    }
    tips = [
        {"field": "year", "title": "Year"},
        charts.whole_tip("age", f"Age in {calendar.unit}s"),
        charts.rate_tip("bad_share", title),
    ]
    name = {"type": "text", "align": "left", "dx": 4, "color": charts.INK}
    layers = [
        {
            "mark": {"type": "line", "strokeWidth": 2, "strokeJoin": "round"},
            "encoding": {"color": colour, "detail": {"field": "year"}},
        },
        {
            "mark": {"type": "circle", "size": 150, "opacity": 0, "aria": False},
            "encoding": {"tooltip": tips},
        },
        {
            "transform": [{"filter": {"or": _ends_with_room(cells)}}],
            "mark": name,
            "encoding": {"text": {"field": "year"}},
        },
    ]
    x = charts.age_axis(calendar, (cell["age"] for cell in cells))
    y = charts.value_axis(
        "bad_share", top=None if any(c["bad_share"] for c in cells) else 0.01
    )
    return Chart(
        f"{title} by age, a year at a time",
        "One line a year of granting, as far as all of its vintages have been seen. "
        "Lines are named where there is room.",
        {"height": 300, "encoding": {"x": x, "y": y}, "layer": layers},
        cells,
    )


def _ends_with_room(cells: Sequence[Row]) -> list[str]:
    """Conditions that pick lines' last cells, for labels that cover nothing."""
    ends = {cell["year"]: cell for cell in cells}.values()
    height = 0.045 * max(cell["bad_share"] for cell in cells)
    width = 0.12 * max(cell["age"] for cell in cells)
    named: list[Row] = []
    for end in sorted(ends, key=lambda cell: -cell["bad_share"]):
        in_the_way = [
            *(label for label in named if abs(label["age"] - end["age"]) <= width),
            *(cell for cell in cells if 0 < cell["age"] - end["age"] <= width),
        ]
        if all(abs(end["bad_share"] - o["bad_share"]) > height for o in in_the_way):
            named.append(end)
    return [
        f"datum.year == {end['year']} && datum.age == {end['age']}" for end in named
    ]


def by_date(cells: Sequence[Row], calendar: Calendar) -> Chart:
    x = charts.time_axis(calendar, (cell["period"] for cell in cells), "period")
    return Chart(
        "Bad share by date",
        "The same lines on the calendar. A shock to the whole book bends them all at "
        "once.",
        {"encoding": {"x": x}, "layer": _curves(cells, calendar)},
        cells,
    )


def heat_map(cells: Sequence[Row], basis: Basis) -> Chart:
    calendar = basis.calendar
    vintages = {cell["vintage"] for cell in cells}
    x = charts.time_axis(calendar, (cell["period"] for cell in cells), "left", "Date")
    y = charts.time_axis(calendar, vintages, "top", "Vintage")
    y["scale"] |= {"reverse": True}
    y["axis"] |= {"grid": False, "tickCount": 12}
    # One tiny vintage must not wash out the colours of all the others.
    shares = sorted(cell["in_default"] for cell in cells)
    cap = shares[len(shares) * 995 // 1000] or shares[-1] or 0.01
    colour = {
        "field": "in_default",
        "type": "quantitative",
        "title": "In default",
        "scale": charts.gradient(charts.HEAT, 0, cap),
        "legend": {"labelExpr": charts.PERCENT_LABEL, "tickCount": 4},
    }
    spec = {
        "height": min(440, 24 * len(vintages)),
        "transform": [
            _edge("left", "period", 0, calendar),
            _edge("right", "period", 1, calendar),
            _edge("top", "vintage", 0, calendar),
            _edge("bottom", "vintage", 1, calendar),
        ],
        "mark": {"type": "rect", "aria": False},
        "encoding": {
            "x": x,
            "x2": {"field": "right"},
            "y": y,
            "y2": {"field": "bottom"},
            "color": colour,
            "tooltip": [*_tips(calendar), charts.rate_tip("in_default", "In default")],
        },
    }
    caption = (
        f"The share of each vintage's {basis.noun} granted that is in default and not "
        "yet written off. A dark row is a weak vintage, and a dark column a hard time."
    )
    if cap < shares[-1]:
        caption += f" Shares above {percent(cap)} take the darkest colour."
    return Chart("Where the defaults sit", caption, spec, cells)


def _edge(name: str, field: str, ahead: int, calendar: Calendar) -> Spec:
    """Where a cell begins or ends, so that it is centred on its first day's tick."""
    months = calendar.months or 1
    start = f"utcOffset('month', toDate(datum.{field}), {ahead * months})"
    return {"calculate": f"utcOffset('day', {start}, {-15 * months})", "as": name}


def _curves(
    cells: Sequence[Row],
    calendar: Calendar,
    field: str = "bad_share",
    name: str = "Bad share",
) -> list[Spec]:
    """A line for each vintage and, unless there are too many, a dot for each cell."""
    vintages = sorted({cell["vintage"] for cell in cells})
    y = charts.value_axis(field, top=None if any(c[field] for c in cells) else 0.01)
    shared = {"y": y, "color": _colour(vintages, calendar)}
    line = {"type": "line", "strokeWidth": 1.6, "strokeJoin": "round", "aria": False}
    if len(vintages) > 24:
        line |= {"strokeWidth": 1.1, "opacity": 0.7}
    tips = [_tips(calendar)[0], charts.rate_tip("latest", f"{name}, latest")]
    named = {"detail": {"field": "vintage"}, "tooltip": tips}
    layers = [{"mark": line, "encoding": shared | named}]
    if len(cells) <= MOST_DOTS:
        is_sparse = len(cells) <= max(100, 2 * len(vintages))
        dot = {"type": "circle", "size": 40, "aria": False, "opacity": int(is_sparse)}
        tips = [*_tips(calendar), charts.rate_tip(field, name)]
        layers.append({"mark": dot, "encoding": shared | {"tooltip": tips}})
    # Vega-Lite spreads only two colours over dates, but any number over numbers.
    month = "utcyear(datum.vintage) * 12 + utcmonth(datum.vintage)"
    transform = [
        {"calculate": month, "as": "month"},
        {
            "joinaggregate": [{"op": "argmax", "field": "age", "as": "last"}],
            "groupby": ["month"],
        },
        {"calculate": f"datum.last.{field}", "as": "latest"},
    ]
    return [layer | {"transform": transform} for layer in layers]


def _colour(vintages: Sequence[date], calendar: Calendar) -> Spec:
    """A gradient over time, which stays legible however many vintages there are."""
    if len(vintages) == 1:
        return {"value": charts.BLUE}
    first, last = (end.year * 12 + end.month - 1 for end in (vintages[0], vintages[-1]))
    day = "utc(floor(datum.value / 12), datum.value % 12, 1)"
    label = f"utcFormat({day}, '{charts.date_format(calendar)}')"
    return {
        "field": "month",
        "type": "quantitative",
        "title": "Vintage",
        "scale": charts.gradient(charts.SEQUENCE, first, last),
        "legend": {"type": "gradient", "values": [first, last], "labelExpr": label},
    }


def _tips(calendar: Calendar) -> list[Spec]:
    return [
        charts.time_tip(calendar, "vintage", "Vintage"),
        charts.time_tip(calendar, "period", "End of"),
        charts.whole_tip("age", f"Age in {calendar.unit}s"),
    ]
