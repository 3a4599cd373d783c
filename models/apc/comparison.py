"""Charts of one factor across several fits, each without its straight trend."""

from collections.abc import Iterator, Mapping

import polars as pl

from vintagelab.models.apc.charts import factor_axis, levels_of
from vintagelab.models.apc.tables import FitFrames
from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Spec
from vintagelab.models.drawing.formats import Calendar
from vintagelab.models.drawing.glossary import Glossary

_MOST_ROWS, _MOST_COLUMNS = 40, 24
_LOW_TO_HIGH = (charts.BLUE, "#f4f5f7", charts.VERMILION)


def by_model(
    fits: Mapping[str, FitFrames], factor: str, subject: str, glossary: Glossary
) -> Iterator[Chart]:
    """A line for each fit, if two or more have the factor."""
    rows = [
        {"fit": name, "place": level["date"] or level["level"]}
        | {"detrended": level["detrended"]}
        for name, fit in fits.items()
        for level in levels_of(fit, factor)
    ]
    if len({row["fit"] for row in rows}) < 2:
        return
    info = next(iter(fits.values())).info.row(0, named=True)
    is_rate = info["response"] in glossary.rates
    calendar = Calendar(info["months_per_age"])
    x, where = factor_axis(calendar, factor, [row["place"] for row in rows])
    tip = charts.rate_tip if is_rate else charts.number_tip
    by_fit: Spec = {"field": "fit", "type": "nominal", "title": None}
    by_fit |= {"legend": {"columns": 2, "labelLimit": 130}}
    tips = [
        {"field": "fit", "title": "Model"},
        where,
        tip("detrended", "Without the trend"),
    ]
    lines = {"type": "line", "strokeWidth": 1.6, "strokeJoin": "round"}
    spec = {
        "height": 200,
        "encoding": {"x": x, "y": charts.value_axis("detrended", rate=is_rate)},
        "layer": [
            {"mark": lines, "encoding": {"color": by_fit, "strokeDash": by_fit}},
            charts.hover(tips),
        ],
    }
    caption = (
        "Each without its straight trend, so that no convention sets them apart. Trust "
        "a bend that they share. Different windows remove different lines."
    )
    title = f"{factor.capitalize()} by model: {subject}"
    yield Chart(title, caption + _unit(info["method"]), spec, rows)


def by_segment(
    fits: Mapping[str, FitFrames], factor: str, attribute: str, glossary: Glossary
) -> Iterator[Chart]:
    """A strip of colour for each fit, since a line for each would be a tangle."""
    levels = pl.concat(
        fit.effects.filter(factor=factor).with_columns(segment=pl.lit(name))
        for name, fit in fits.items()
    )
    names = sorted(set(levels["segment"]))
    if not names:
        return
    info = fits[names[0]].info.row(0, named=True)
    caption = "Orange is above the segment's own trend, and blue below it."
    if len(names) > _MOST_ROWS:
        caption += f" These are the first {_MOST_ROWS} of {len(names):,} segments."
    place = pl.col("date").dt.strftime("%Y-%m")
    if not levels["date"].count():
        place = pl.col("level")
    elif levels["level"].n_unique() > _MOST_COLUMNS:
        place = pl.col("date").dt.year()
        caption += " Each cell is a year's mean, in which a level counts by its cells."
    cells = (
        levels.filter(pl.col("segment").is_in(names[:_MOST_ROWS]))
        .group_by("segment", place=place)
        .agg(effect=pl.col("detrended").dot("cells") / pl.sum("cells"))
        .sort("segment", "place")
    )
    is_rate = info["response"] in glossary.rates
    reach = max(cells["effect"].abs()) or 1
    legend = {"format": ".2~%" if is_rate else ".2~g", "tickCount": 3}
    x = {"field": "place", "type": "ordinal", "title": factor.capitalize()}
    y = {"field": "segment", "type": "nominal", "title": "Segment"}
    tip = charts.rate_tip if is_rate else charts.number_tip
    spec = {
        "height": 22 * cells["segment"].n_unique(),
        "mark": {"type": "rect"},
        "encoding": {
            "x": x | {"axis": {"labelAngle": 0}},
            "y": y | {"title": None, "axis": {"labelLimit": 100}},
            "color": {"field": "effect", "type": "quantitative", "title": None}
            | {"scale": charts.gradient(_LOW_TO_HIGH, -reach, reach), "legend": legend},
            "tooltip": [y, x, tip("effect", "Against the trend")],
        },
    }
    title = f"The {factor} effect by {attribute}"
    yield Chart(title, caption + _unit(info["method"]), spec, cells.to_dicts())


def _unit(method: str) -> str:
    return " Values are logarithms of the ratio." * (method == "hazard")
