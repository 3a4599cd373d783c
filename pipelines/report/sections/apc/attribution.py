"""Why the book's ratio changed: ageing, the times, the mix of vintages, or unknown."""

from collections.abc import Iterator, Sequence

from vintagelab.models.apc.charts import COLOURS
from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.models.drawing.formats import percent, points
from vintagelab.pipelines.report.parts import Block, Column, Notice, Table
from vintagelab.pipelines.report.queries import read
from vintagelab.pipelines.report.sections.apc.fits import TRENDS, ApcFit
from vintagelab.warehouse import Warehouse

_PARTS = {
    "ageing": ("Ageing", COLOURS["age"]),
    "period_effect": ("Period", COLOURS["period"]),
    "vintage_mix": ("Vintage mix", COLOURS["vintage"]),
    "residual": ("Residual", "#9aa7b3"),
    "outside_window": ("Outside the window", "#d5dce2"),
}


def last_year(warehouse: Warehouse, fit: ApcFit) -> list[Row]:
    """The latest year's change under each convention, the fit's own first."""
    return list(read(warehouse, "models/last_year", model=fit.name))


def blocks(warehouse: Warehouse, fit: ApcFit, splits: Sequence[Row]) -> Iterator[Block]:
    own = splits[0]
    yield Table(
        f"Why {fit.subject} changed, {_span(fit, own)}",
        [
            Column("convention", "If the straight line is"),
            *(Column(name, title, _signed) for name, (title, _) in _PARTS.items()),
            Column("change", "Change", _signed),
        ],
        [{**row, "convention": TRENDS[row["trend"]].capitalize()} for row in splits],
        f"In percentage points, from {percent(own['start_ratio'])} to "
        f"{percent(own['end_ratio'])}. The first row is the model's own, and each fits "
        "the data equally well. Ageing is the book growing older or younger, period "
        "is what struck all loans, and vintage mix is better or worse vintages taking "
        "a larger share. The model does not explain the other two. A period "
        "effect also takes in that date's luck, so a small residual proves little.",
    )
    if _covered(own) < 1:
        yield Notice(
            f"The window held {percent(own['start_covered_share'])} of the book at "
            f"the start and {percent(own['end_covered_share'])} at the end. What "
            "happened to the rest is counted as outside the window."
        )
    if len(years := read(warehouse, "models/each_year", model=fit.name)) > 1:
        yield _by_year(fit, years)


def _by_year(fit: ApcFit, years: Sequence[Row]) -> Chart:
    titles, colours = zip(*_PARTS.values(), strict=True)
    rows = [
        {"year": row["as_of"].year, "change": row["change"]}
        | {title: row[name] for name, (title, _) in _PARTS.items()}
        for row in years
    ]
    tips = [{"field": "year", "type": "ordinal", "title": "Year"}]
    tips += [charts.rate_tip(name, name.capitalize()) for name in ("change", *titles)]
    bars = {
        "transform": [{"fold": list(titles), "as": ["part", "size"]}],
        "mark": {"type": "bar", "opacity": 0.85},
        "encoding": {
            "y": charts.value_axis("size"),
            "color": {
                "field": "part",
                "title": None,
                "scale": {"domain": list(titles), "range": list(colours)},
                "legend": {"columns": 3},
            },
        },
    }
    change = {
        "mark": {"type": "circle", "color": charts.INK, "opacity": 1, "size": 40},
        "encoding": {"y": charts.value_axis("change")},
    }
    x = {"field": "year", "type": "ordinal", "title": None, "axis": {"labelAngle": 0}}
    return Chart(
        f"Each year's change in {fit.subject}, taken apart",
        "Dots are the change since the last date of the year before, and the bars add "
        "up to them. Grey is what the model does not explain. Another convention "
        "would move a steady amount a year between period and the other two.",
        {"encoding": {"x": x, "tooltip": tips}, "layer": [bars, change]},
        rows,
    )


def _covered(split: Row) -> float:
    return round(
        float(min(split["start_covered_share"], split["end_covered_share"])), 6
    )


def _span(fit: ApcFit, split: Row) -> str:
    return fit.calendar.span(split["start_as_of"], split["as_of"])


def _signed(change: float) -> str:
    text = points(change).removesuffix(" percentage points")
    return f"+{text}" if change > 0 and text.strip("0.") else text
