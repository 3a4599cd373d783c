"""Pieces of Vega-Lite that the charts share.

Specs are plain dictionaries, which cost nothing to build. The tests check each one
against the Vega-Lite schema.
"""

from collections.abc import Iterable, Sequence
from datetime import date

from vintagelab.models.drawing.chart import Spec
from vintagelab.models.drawing.formats import Calendar
from vintagelab.models.shared.periods import Period

# Okabe and Ito's colours, which stay apart under each kind of colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072b2", "#e69f00", "#009e73", "#d55e00"
SKY, PURPLE = "#56b4e9", "#cc79a7"
INK, GREY, RULE = "#1b2733", "#566573", "#e3e8ed"
# Ordered by lightness, so that they also survive printing in grey.
SEQUENCE = ("#e3c21c", "#7ac74f", "#22a884", "#2a788e", "#414487", "#440154")
HEAT = ("#eef1f4", "#fdd49e", "#f08a3c", "#b5304a", "#2d1150")
PERCENT_LABEL = "format(datum.value, '.6~%')"

_TEXT = {"labelColor": GREY, "labelFontSize": 11, "titleColor": GREY}
_TEXT |= {"titleFontSize": 11, "titleFontWeight": "normal"}
THEME: Spec = {
    "font": "-apple-system, Segoe UI, Roboto, Helvetica, Arial, sans-serif",
    "background": "transparent",
    "view": {"stroke": None, "continuousHeight": 280},
    "axis": {**_TEXT, "gridColor": RULE, "domainColor": GREY, "tickColor": GREY},
    "axisX": {"grid": False, "labelOverlap": True, "labelSeparation": 10},
    "axisY": {"domain": False, "ticks": False, "labelPadding": 6, "tickCount": 5},
    "legend": {**_TEXT, "orient": "top", "gradientThickness": 8, "offset": 10},
    "range": {"category": [BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE]},
    "mark": {"color": BLUE},
}
# Of a layer that would otherwise be drawn once for every row.
ONCE: Spec = {"transform": [{"aggregate": [{"op": "count", "as": "rows"}]}]}


def value_axis(
    field: str,
    title: str | None = None,
    rate: bool = True,
    top: float | None = None,
    **axis: object,
) -> Spec:
    """A position for a rate, shown as a percentage, or for any other number."""
    axis = {"labelExpr": PERCENT_LABEL if rate else abbreviated(10**6), **axis}
    scale = {} if top is None else {"scale": {"domain": [0, top]}}
    return {**_number(field, title), "axis": axis, **scale}


def amount_axis(field: str, **axis: object) -> Spec:
    return value_axis(field, None, False, None, labelExpr=abbreviated(1000), **axis)


def name_axis(field: str, names: Iterable[str]) -> Spec:
    """A position for names, in the order given."""
    return {
        "field": field,
        "type": "nominal",
        "title": None,
        "scale": {"domain": list(dict.fromkeys(names))},
        "axis": {"labelLimit": 200},
    }


def abbreviated(least: int) -> str:
    """An axis's labels, with k, M or bn from this size up."""
    return (
        f"abs(datum.value) < {least} ? format(datum.value, ',.6~r')"
        " : replace(format(datum.value, '~s'), 'G', 'bn')"
    )


def age_axis(calendar: Calendar, ages: Iterable[int], field: str = "age") -> Spec:
    title = f"Age in {calendar.unit}s" if calendar.months else "Age"
    steps = {1: (1, 3, 6, 12, 24, 60), 3: (1, 2, 4, 8, 20)}.get(calendar.months or 0)
    return _whole_axis(field, title, ages, steps or _ROUND_STEPS)


def time_axis(
    calendar: Calendar, periods: Iterable[Period], field: str, title: str | None = None
) -> Spec:
    """A position for periods or vintages, given as first days or as integers."""
    periods = list(periods)
    days = [period for period in periods if isinstance(period, date)]
    if not days:
        levels = [period for period in periods if isinstance(period, int)]
        return _whole_axis(field, title, levels, _ROUND_STEPS)
    months = [day.year * 12 + day.month - 1 for day in days]
    steps = [n for n in (1, 3, 12, 24, 60, 120) if n >= (calendar.months or 1)]
    ticks = _ticks(months, steps)
    is_yearly = len(ticks) > 1 and all(tick % 12 == 0 for tick in ticks)
    return {
        "field": field,
        "type": "temporal",
        "title": title,
        # In local time, a first day is in the month before for half of the world.
        "scale": {"type": "utc"},
        "axis": {
            "values": [
                {"year": tick // 12, "month": tick % 12 + 1, "utc": True}
                for tick in ticks
            ],
            "format": "%Y" if is_yearly else date_format(calendar),
        },
    }


def gradient(colours: Sequence[str], low: float, high: float) -> Spec:
    """A scale that spreads `SEQUENCE` or `HEAT` evenly from `low` to `high`."""
    step = (high - low) / (len(colours) - 1)
    domain = [low + step * index for index in range(len(colours))]
    return {
        "domain": domain,
        "range": list(colours),
        "clamp": True,
        "interpolate": "rgb",
    }


def date_format(calendar: Calendar) -> str:
    return "%Y Q%q" if calendar.months == 3 else "%b %Y"


def rate_tip(field: str, title: str) -> Spec:
    return {**_number(field, title), "format": ".2%"}


def number_tip(field: str, title: str) -> Spec:
    return {**_number(field, title), "format": ",.6~r"}


def whole_tip(field: str, title: str) -> Spec:
    return {**_number(field, title), "format": ",.0f"}


def time_tip(calendar: Calendar, field: str, title: str) -> Spec:
    if calendar.months is None:
        return {**_number(field, title), "format": "d"}
    return {
        "field": field,
        "type": "temporal",
        "timeUnit": "utcyearmonth",
        "title": title,
        "format": date_format(calendar),
    }


def line(y: Spec, colour: str = BLUE, dots: bool = False, **style: object) -> Spec:
    """A layer. Ask for dots when rows are few: a line through one row is invisible."""
    point = {"color": colour} if dots else False
    mark = {"type": "line", "color": colour, "strokeWidth": 2, "point": point}
    return {"mark": {**mark, "strokeJoin": "round", **style}, "encoding": {"y": y}}


def band(lower: Spec, upper: str, colour: str = BLUE) -> Spec:
    """A layer that shades from the position `lower` to the field `upper`."""
    return {
        "mark": {"type": "area", "color": colour, "opacity": 0.2},
        "encoding": {"y": lower, "y2": {"field": upper}},
    }


def crosshair(tips: list[Spec]) -> Spec:
    """A top layer that shows the tooltip of the row nearest to the pointer along x."""
    select = {"type": "point", "encodings": ["x"], "nearest": True}
    select |= {"on": "pointerover", "clear": "pointerout"}
    shown = {"param": "near", "empty": False, "value": 0.6}
    return {
        "params": [{"name": "near", "select": select}],
        "mark": {"type": "rule", "color": GREY},
        "encoding": {"opacity": {"condition": shown, "value": 0}, "tooltip": tips},
    }


def reference(channel: str, value: float) -> Spec:
    """A dashed line at a value of x or y."""
    return {
        **ONCE,
        "mark": {"type": "rule", "color": GREY, "strokeDash": [4, 3]},
        "encoding": {channel: {"datum": value, "type": "quantitative"}},
    }


def hover(tips: list[Spec]) -> Spec:
    """A clear dot on each row, as a line or an area has one tooltip for all of them."""
    return {
        "mark": {"type": "circle", "size": 200, "opacity": 0},
        "encoding": {"tooltip": tips},
    }


_ROUND_STEPS = tuple(n * 10**power for power in range(12) for n in (1, 2, 5))


def _number(field: str, title: str | None) -> Spec:
    return {"field": field, "type": "quantitative", "title": title}


def _whole_axis(
    field: str, title: str | None, values: Iterable[int], steps: Iterable[int]
) -> Spec:
    return {
        **_number(field, title),
        "scale": {"zero": False, "nice": False},
        "axis": {"values": _ticks(list(values), steps), "format": "d"},
    }


def _ticks(values: list[int], steps: Iterable[int], most: int = 10) -> list[int]:
    """Multiples of the finest step that does not crowd the axis."""
    first, last = min(values), max(values)
    for step in steps:
        ticks = range(-(-first // step) * step, last + 1, step)
        if len(ticks) <= most:
            break
    return list(ticks) or [first]
