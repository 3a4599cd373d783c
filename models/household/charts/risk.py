"""Simulated risk, through the years and by segment."""

from collections.abc import Callable, Iterator, Sequence

import polars as pl

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row, Spec
from vintagelab.models.drawing.formats import Calendar, fixed, percent
from vintagelab.models.household.tables import SimulationFrames

QUARTERS = Calendar(3)
_AGE_BANDS = ["up to 35", "36-54", "55+"]
COLOURS = (charts.BLUE, charts.ORANGE, charts.GREEN, charts.PURPLE, charts.SKY)


def history(simulation: SimulationFrames) -> Iterator[Chart]:
    largest = simulation.risk.filter(scenario="baseline", level="portfolio").sort(
        -pl.col("debt_share"), "portfolio"
    )
    portfolios, horizon = largest["portfolio"], simulation.info["horizon"][0]
    colours = {"system": charts.INK} | dict(zip(portfolios, COLOURS, strict=False))
    drawn = [
        {"period": row["period"], "line": row["portfolio"], "rate": row["npl"]}
        for row in _series(simulation)
        if row["portfolio"] in colours
    ]
    yield Chart(
        "Simulated NPL through the years",
        f"The share of debt whose holders would default within {horizon} quarters, "
        "dated by the last of them. The system is all bank loans; the largest "
        "portfolios are beside it.",
        lines(drawn, colours),
        drawn,
    )


def segments(simulation: SimulationFrames) -> Iterator[Chart]:
    rows = simulation.risk.filter(scenario="baseline", level="segment").to_dicts()
    caption = "Of each group's debt, over all the periods."
    yield from _grid(rows, "mean_npl", "Mean NPL by income and age", caption, percent)
    caption = "The quarterly change in a group's NPL for each point of the system's."
    yield from _grid(rows, "npl_return_beta", "Beta by income and age", caption, fixed)


def _series(simulation: SimulationFrames) -> Sequence[Row]:
    rows = simulation.series.filter(pl.col("level") != "segment")
    return rows.sort("portfolio", "period").to_dicts()


def _grid(
    segments: Sequence[Row],
    field: str,
    title: str,
    caption: str,
    label: Callable[[float], str],
) -> Iterator[Chart]:
    """Income quintile by age, unless no segment has a value."""
    cells = [
        {name: row[name] for name in ("income_quintile", "age_band", "debtors")}
        | {"value": row[field], "label": label(row[field])}
        for row in segments
        if row[field] is not None
    ]
    if not cells:
        return
    values = [row[field] for row in segments if row[field] is not None]
    low, high = min(0, *values), max(values) or 1
    scale = charts.gradient(charts.HEAT, low, high)
    is_dark = {"field": "value", "gt": low + 0.6 * (high - low)}
    ink = {"condition": {"test": is_dark, "value": "white"}, "value": charts.INK}
    tips = [{"field": "label", "title": title}, charts.whole_tip("debtors", "Debtors")]
    fill = {"field": "value", "type": "quantitative", "scale": scale, "legend": None}
    layers = [
        {
            "mark": {"type": "rect", "stroke": "white"},
            "encoding": {"color": fill, "tooltip": tips},
        },
        {
            "mark": "text",
            "encoding": {"text": {"field": "label"}, "color": ink, "tooltip": tips},
        },
    ]
    x = {"field": "age_band", "type": "ordinal", "title": "Age of the head"}
    y = {"field": "income_quintile", "type": "ordinal"}
    encoding = {
        "x": x | {"sort": _AGE_BANDS, "axis": {"labelAngle": 0}},
        "y": y | {"title": "Income quintile, 1 the poorest"},
    }
    spec = {"height": 190, "encoding": encoding, "layer": layers}
    yield Chart(title, caption, spec, cells, half_width=True)


def lines(rows: Sequence[Row], colours: dict[str, str], *more: Spec) -> Spec:
    """Rows of period, line and rate, under any further layers."""
    periods = {row["period"] for row in rows}
    present = [name for name in colours if any(row["line"] == name for row in rows)]
    scale = {"domain": present, "range": [colours[name] for name in present]}
    legend = {"columns": 2, "labelLimit": 130 if present[1:] else 200}
    colour = {"field": "line", "title": None, "scale": scale, "legend": legend}
    mark = {"type": "line", "strokeWidth": 2, "point": len(periods) <= 3}
    tips = [
        charts.time_tip(QUARTERS, "period", "Ending in"),
        {"field": "line", "title": "Series"},
        charts.rate_tip("rate", "Rate"),
    ]
    x = charts.time_axis(QUARTERS, periods, "period")
    drawn = {
        "encoding": {"x": x, "y": charts.value_axis("rate")},
        "layer": [{"mark": mark, "encoding": {"color": colour}}, charts.hover(tips)],
    }
    return {"height": 220} | ({"layer": [drawn, *more]} if more else drawn)
