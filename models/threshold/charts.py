"""A threshold model's charts: where it splits, the slopes, and who was where when."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from statistics import median

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row, Spec
from vintagelab.models.drawing.glossary import PLAIN, Glossary
from vintagelab.models.drawing.ranking import ranking
from vintagelab.models.shared.periods import Period, period_of
from vintagelab.models.threshold.reading import Reading
from vintagelab.models.threshold.tables import FitFrames

_CALM = (charts.BLUE, charts.GREEN, charts.PURPLE, charts.SKY)
_MOST_SLOPES = 40


def profile(fit: FitFrames, glossary: Glossary = PLAIN) -> Iterator[Chart]:
    """The likelihood ratio of each candidate, for each threshold."""
    for found in fit.thresholds.sort("variable", "position").iter_rows(named=True):
        variable, is_rate = found["variable"], found["variable"] in glossary.rates
        rows = (
            fit.profile.filter(variable=variable, position=found["position"])
            .select("candidate", "likelihood_ratio", "critical_value")
            .sort("candidate")
            .to_dicts()
        )
        x = charts.value_axis("candidate", "Candidate threshold", is_rate, tickCount=5)
        values = [row["candidate"] for row in rows]
        is_skewed = values[0] >= 0 and values[-1] > 8 * median(values)
        x["scale"] = {"type": "sqrt" if is_skewed else "linear"}
        x["scale"] |= {"zero": False, "nice": False}
        tip = charts.rate_tip if is_rate else charts.number_tip
        tips = [
            tip("candidate", "Candidate"),
            charts.number_tip("likelihood_ratio", "Likelihood ratio"),
        ]
        critical = charts.line(
            charts.value_axis("critical_value", rate=False),
            charts.GREY,
            strokeDash=[4, 3],
            strokeWidth=1,
        )
        ratio = charts.value_axis("likelihood_ratio", "Likelihood ratio", rate=False)
        layers = [charts.line(ratio, dots=len(rows) < 20), critical]
        critical["encoding"]["y"]["title"] = ratio["title"]
        estimate, lower, upper = (
            glossary.value(variable, found[key])
            for key in ("estimate", "lower", "upper")
        )
        span = f"at {lower} alone" if lower == upper else f"from {lower} to {upper}"
        yield Chart(
            f"The threshold in {glossary.name(variable)}, at {estimate}",
            f"Candidates under the dashed line are in the {fit.info['level'][0]:.0%} "
            f"interval, {span}"
            + ("." if found["is_connected"] else ", which has holes.")
            + " The scale is of square roots." * is_skewed,
            {
                "height": 180,
                "encoding": {"x": x},
                "layer": [*layers, charts.crosshair(tips)],
            },
            rows,
            half_width=True,
        )


def slopes(fit: FitFrames, glossary: Glossary = PLAIN) -> Iterator[Chart]:
    reading = Reading(fit, glossary)
    info, rows = reading.info, _slope_rows(reading)
    step = "a point" if reading.is_in_points else "1"
    allowed = "shocks common to a period" if reading.is_panel else "unequal variances"
    yield Chart(
        "Slopes by regime",
        f"The change in {glossary.name(info['response'])} when "
        f"{glossary.name(info['cycle'])} is {step} higher, with {info['level']:.0%} "
        f"intervals that allow for {allowed}.{_split_on(reading)}",
        ranking(rows, "Regime", _unit(reading), colours=_colours(reading)),
        rows,
        half_width=True,
    )


def by_category(readings: Mapping[str, Reading]) -> Iterator[Chart]:
    """The slopes of fits that were made one category at a time."""
    rows = [
        {**row, "name": f"{category}, regime {regime}"}
        for category, reading in readings.items()
        for regime, row in zip(reading.slopes, _slope_rows(reading), strict=True)
    ]
    if 0 < len(rows) <= _MOST_SLOPES:
        colours = [colour for each in readings.values() for colour in _colours(each)]
        unit = _unit(next(iter(readings.values())))
        caption = "Each category is fitted alone. Its cyclical regime is in orange."
        yield Chart(
            "Slopes by category",
            caption,
            ranking(rows, "Regime", unit, colours=colours),
            rows,
        )


def shares(
    fit: FitFrames,
    glossary: Glossary = PLAIN,
    recessions: Sequence[tuple[date, date]] = (),
) -> Iterator[Chart]:
    """Who was in which regime, and when."""
    reading = Reading(fit, glossary)
    if not reading.info["thresholds"]:
        return
    shown = fit.shares if reading.is_panel else fit.shares.filter("is_cyclical")
    rows: list[Row] = [
        {
            "period": period_of(row),
            "regime": reading.labels[row["regime"]],
            "share": row["share"],
            "is_cyclical": row["is_cyclical"],
        }
        for row in shown.sort("period_level", "regime").iter_rows(named=True)
    ]
    x = charts.time_axis(reading.calendar, [row["period"] for row in rows], "period")
    scale = {"domain": list(reading.labels.values()), "range": _colours(reading)}
    colour: Spec = {"field": "regime", "title": None, "scale": scale}
    # The room above 100% shows the recessions clear of the areas.
    y = charts.value_axis("share", top=1.1)
    y["scale"]["nice"] = False
    mark: Spec = {"type": "area", "interpolate": "step", "opacity": 0.7}
    mark["point"] = {"opacity": 0, "size": 200}  # An area has only one tooltip.
    colour["legend"] = {"columns": 1 if reading.variables[1:] else 2, "labelLimit": 260}
    if not reading.is_panel:
        colour["legend"] = y["axis"] = None
    tips = [
        charts.time_tip(reading.calendar, "period", "Period"),
        {"field": "regime", "title": "Regime"},
        charts.rate_tip("share", "Share"),
    ]
    shading = list(_shading(recessions, rows[0]["period"], rows[-1]["period"]))
    encoding: Spec = {"x": x, "y": y, "color": colour, "tooltip": tips}
    encoding["order"] = {"field": "place"}
    # The cyclical regime is at the bottom, where its share can be read off the axis.
    place = {
        "calculate": "datum.is_cyclical ? 0 : parseInt(datum.regime)",
        "as": "place",
    }
    areas = {"transform": [place], "mark": mark, "encoding": encoding}
    yield Chart(
        "Share of lenders in each regime"
        if reading.is_panel
        else "Periods in the cyclical regime",
        f"The cyclical regime is in orange.{_split_on(reading)}"
        + " Recessions are grey." * bool(shading),
        {
            "height": 220 if reading.is_panel else 70,
            "layer": [*shading, areas],
        },
        rows,
    )


def _slope_rows(reading: Reading) -> list[Row]:
    return [
        {"name": reading.labels[regime]}
        | {key: value and reading.scale * value for key, value in slope.items()}
        for regime, slope in reading.slopes.items()
    ]


def _unit(reading: Reading) -> str:
    return "Percentage points" if reading.is_in_points else "Slope"


def _split_on(reading: Reading) -> str:
    names = [reading.glossary.name(variable) for variable in reading.variables]
    return f" Regimes go by {', then by '.join(names)}." if names else ""


def _colours(reading: Reading) -> list[str]:
    calm, cyclical = iter(_CALM), reading.info["cyclical_regime"]
    return [charts.VERMILION if n == cyclical else next(calm) for n in reading.labels]


def _shading(
    spans: Sequence[tuple[date, date]], first: Period, last: Period
) -> Iterator[Spec]:
    if not (isinstance(first, date) and isinstance(last, date)):
        return
    for since, until in spans:
        ends = {"x": max(since, first), "x2": min(until, last)}
        if ends["x"] < ends["x2"]:
            yield {
                **charts.ONCE,
                "mark": {"type": "rect", "color": charts.GREY, "opacity": 0.18},
                "encoding": {
                    channel: {
                        "datum": {"year": d.year, "month": d.month, "date": d.day}
                        | {"utc": True}
                    }
                    for channel, d in ends.items()
                },
            }
