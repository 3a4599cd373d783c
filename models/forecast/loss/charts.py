"""Charts of expected loss: its size and range, its paths, causes and record."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row, Spec
from vintagelab.models.drawing.formats import Calendar
from vintagelab.models.drawing.waterfall import waterfall
from vintagelab.models.forecast.loss import readings
from vintagelab.models.forecast.loss.tables import ExpectedLossFrames

_SPANS = {"loss_12m": "12 months", "loss_lifetime": "Lifetime"}
_OUTCOMES = {"expected_amount": "Expected", "written_off_amount": "Written off"}
_PATHS = {
    "written_off_amount": ("Write-offs", "In each quarter, before recoveries."),
    "loss_rate": ("Loss rate", "Net write-offs so far, over today's principal."),
    "late_amount": ("Arrears", "Over 30 days late, and not in default."),
    "npl_ratio": ("NPL ratio", "Of what is left of today's book."),
}
_CAUSES = {
    "staying as today": "The economy staying as today",
    "together": "The series together",
}
# The NPL ratio of the last of a book says nothing about the book.
_LEAST_LEFT = 0.1


def scenarios(result: ExpectedLossFrames) -> Iterator[Chart]:
    rows = result.scenarios.sort("ordering").rename({"scenario": "name"})
    if not rows["loss_lifetime"].sum():
        return
    caption = "On the book as it stood, with the loans already in default."
    if "build_up" in rows["stress"]:
        caption += " A build-up strikes only later loans, so it adds nothing here."
    yield _pairs("Loss by scenario", caption, "Scenario", rows, _SPANS)


def vintages(result: ExpectedLossFrames) -> Iterator[Chart]:
    rows = readings.weighted(result, readings.YEAR)
    caption = "Weighted over the scenarios. Years with no loss to come are left out."
    if (rows := rows.filter(pl.col("loss_lifetime") > 0)).height:
        yield _pairs("Loss by year of granting", caption, "Year", rows, _SPANS)


def loss_range(result: ExpectedLossFrames) -> Iterator[Chart]:
    total = result.weighted.row(0, named=True)
    if not total["upper"]:
        return
    rows = result.scenarios.sort("ordering")["scenario", "loss_lifetime"].to_dicts()
    ends = {name: total[name] for name in ("lower", "upper", "loss_lifetime")}
    x = charts.amount_axis("loss_lifetime", grid=True, tickCount=5)
    whole = {"data": {"values": [ends]}}
    band = {
        "mark": {"type": "rect", "opacity": 0.2},
        "encoding": {"x": x | {"field": "lower"}, "x2": {"field": "upper"}},
    }
    mean = {"mark": {"type": "rule", "strokeWidth": 2}, "encoding": {"x": x}}
    dots = {
        "mark": {"type": "circle", "size": 90, "color": charts.INK, "opacity": 1},
        "encoding": {
            "x": x,
            "y": charts.name_axis("scenario", (row["scenario"] for row in rows)),
            "tooltip": [
                {"field": "scenario", "title": "Scenario"},
                charts.whole_tip("loss_lifetime", "Lifetime loss"),
            ],
        },
    }
    caption = (
        f"The line is the weighted loss, and the band its {total['level']:.0%} range, "
        "for chance and for how far the method misses. Dots are scenarios."
    )
    spec = {"height": 20 + 26 * len(rows), "layer": [band | whole, mean | whole, dots]}
    yield Chart("Lifetime loss and its range", caption, spec, rows)


def paths(result: ExpectedLossFrames) -> Iterator[Chart]:
    """A build-up leaves today's book alone, so its line would hide the baseline's."""
    stress = pl.col("stress")
    shown = result.scenarios.filter(stress.ne_missing("build_up") | (pl.len() == 1))
    owed, ahead = pl.col("outstanding_amount"), pl.col("quarters_ahead")
    quarters = readings.by_quarter(replace(result, scenarios=shown))
    quarters = quarters.filter(ahead <= readings.PATH_QUARTERS)
    if quarters.filter(ahead > 0).is_empty():
        return
    kept = {
        "written_off_amount": ahead > 0,
        "npl_ratio": owed >= _LEAST_LEFT * owed.first(),
    }
    for field, (title, caption) in _PATHS.items():
        rows = quarters.filter(kept.get(field, True))
        if rows[field].sum():
            drawn = rows["scenario", "quarters_ahead", field].to_dicts()
            spec = _lines(drawn, field, title, max(quarters["quarters_ahead"]))
            yield Chart(title, caption, spec, drawn, half_width=True)


def _lines(rows: Sequence[Row], field: str, title: str, last: int) -> Spec:
    is_rate = not field.endswith("_amount")
    names = list(dict.fromkeys(row["scenario"] for row in rows))
    scenario = {"field": "scenario", "title": None, "scale": {"domain": names}}
    legend = {"legend": {"columns": 2, "labelLimit": 170}}
    x = charts.age_axis(Calendar(3), [0, last], "quarters_ahead")
    x["scale"]["domain"] = [0, last]
    return {
        "height": 170,
        "mark": {"type": "line", "point": {"size": 30}},
        "encoding": {
            "x": x | {"title": "Quarters ahead"},
            "y": (charts.value_axis if is_rate else charts.amount_axis)(field),
            "color": scenario | legend,
            "shape": scenario | legend,
            "tooltip": [
                {"field": "scenario", "title": "Scenario"},
                charts.whole_tip("quarters_ahead", "Quarters ahead"),
                (charts.rate_tip if is_rate else charts.whole_tip)(field, title),
            ],
        },
    }


def causes(result: ExpectedLossFrames) -> Iterator[Chart]:
    """The costliest scenario comes first."""
    ranked = result.scenarios.sort("loss_lifetime", "ordering", descending=True)
    for name, loss in ranked["scenario", "loss_lifetime"].rows():
        parts = result.causes.filter(scenario=name).sort("ordering")
        steps = [
            (cause if is_series else _CAUSES.get(cause, cause), part)
            for cause, is_series, part in parts[
                "cause", "is_series", "loss_lifetime"
            ].rows()
        ]
        if any(round(part) for _, part in steps[1:]):
            yield waterfall(
                f'What "{name}" adds, by macro series',
                "Lifetime loss, as each series moves alone.",
                ("With no scenario", steps[0][1]),
                steps[1:],
                ("With the scenario", loss),
            )


def link(result: ExpectedLossFrames) -> Iterator[Chart]:
    """Changes in the rate for one step worse, so that all series share a scale."""
    size = pl.col("multiple").log()
    margin = (1.645 * pl.col("std_error") * size / pl.col("coefficient")).abs()
    rows = readings.links(result).select(
        name=pl.format("{} on {} ({})", "series", "moves", "term").str.replace_many(
            ["loss_given_default", "since_granting", "yearly_change", " (level)"],
            ["loss given default", "since granting", "yearly change", ""],
        ),
        sentence="sentence",
        change=size.exp() - 1,
        lower=(size - margin).exp() - 1,
        upper=(size + margin).exp() - 1,
    )
    if rows.is_empty():
        return
    x = charts.value_axis("change", grid=True, tickCount=6)
    y = charts.name_axis("name", rows["name"]) | {"axis": {"labelLimit": 320}}
    tips = [{"field": "sentence", "title": "Link"}]
    tips += [charts.rate_tip("lower", "90% from"), charts.rate_tip("upper", "90% to")]
    layers = [
        {"mark": {"type": "bar", "size": 16}, "encoding": {"x": x}},
        {
            "mark": {"type": "rule", "color": charts.INK, "strokeWidth": 1.5},
            "encoding": {"x": x | {"field": "lower"}, "x2": {"field": "upper"}},
        },
    ]
    spec = {
        "height": 28 * rows.height,
        "encoding": {"y": y, "tooltip": tips},
        "layer": layers,
    }
    caption = "What a point worse, or 1% of an index, does. Lines are 90% ranges."
    yield Chart("The link to the economy", caption, spec, rows.to_dicts())


def backtest(result: ExpectedLossFrames) -> Iterator[Chart]:
    trials = result.loss_backtest.sort("origin", "horizon_months")
    if trials.is_empty():
        return
    # A path's first step is one of the book's periods.
    steps = result.paths.filter(pl.col("horizon_months") > 0)["horizon_months"]
    calendar = Calendar(min(steps, default=1))
    names = [
        f"{calendar.label(origin)}, {months} months on"
        for origin, months in trials["origin", "horizon_months"].rows()
    ]
    caption = (
        "Write-offs on the book of each past date: as expected from what was known "
        "then, with no scenario, and as they came."
    )
    rows = trials.with_columns(name=pl.Series(names))
    chart = _pairs("Back-test of expected loss", caption, "From", rows, _OUTCOMES)
    yield replace(chart, half_width=False)


def _pairs(
    title: str, caption: str, by: str, amounts: pl.DataFrame, spans: dict[str, str]
) -> Chart:
    """Two bars for each `name`."""
    rows = [
        {"name": row["name"], "span": span, "loss": row[field]}
        for row in amounts.iter_rows(named=True)
        for field, span in spans.items()
    ]
    scale = {"domain": list(spans.values()), "range": [charts.SKY, charts.BLUE]}
    spec = {
        "height": 36 * amounts.height,
        "mark": {"type": "bar"},
        "encoding": {
            "y": charts.name_axis("name", amounts["name"]),
            "yOffset": {"field": "span"},
            "x": charts.amount_axis("loss", grid=True, tickCount=4),
            "color": {"field": "span", "title": None, "scale": scale},
            "tooltip": [
                {"field": "name", "title": by},
                {"field": "span", "title": "Measure"},
                charts.whole_tip("loss", "Loss"),
            ],
        },
    }
    return Chart(title, caption, spec, rows, half_width=True)
