"""Charts of the completed curves."""

from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row, Spec
from vintagelab.models.drawing.formats import Calendar
from vintagelab.models.forecast.tables import ChainLadderFrames, CurvesFrames

METHOD_NAMES = {
    "hazard": "Hazard model",
    "roll_rate": "Roll rates",
    "bornhuetter_ferguson": "Bornhuetter-Ferguson",
    "chain_ladder": "Chain ladder",
    "mean_curve": "Mean curve",
}
_FAN = ("forecast", "lower", "upper")
_MOST_FANS = 6


def curves(result: CurvesFrames) -> Iterator[Chart]:
    ahead = result.curves.filter("chosen")
    if ahead.is_empty():
        return
    start, end, age = ahead.select("vintage", "period", "age").row(0)
    calendar = Calendar((12 * (end.year - start.year) + end.month - start.month) // age)
    seen = result.observed.sort("age")
    paths = {
        f"Granted in {calendar.label(vintage)}": _joined(
            seen.filter(vintage=vintage).to_dicts(),
            ahead.filter(vintage=vintage).sort("age").to_dicts(),
        )
        for vintage in _spread(ahead["vintage"])
    }
    x = charts.age_axis(calendar, [0, max(ahead["age"])])
    yield from _fans(paths, x, f"its {result.info['level'][0]:.0%} interval", rate=True)


def ladder(result: ChainLadderFrames) -> Iterator[Chart]:
    cells = result.curves.sort("age").with_columns(observed="value", forecast="value")
    seen, ahead = cells.filter(~pl.col("is_forecast")), cells.filter("is_forecast")
    paths = {
        f"Vintage {vintage}": _joined(
            *(part.filter(vintage=vintage).to_dicts() for part in (seen, ahead))
        )
        for vintage in _spread(ahead["vintage"] if ahead.height else cells["vintage"])
    }
    # A triangle's ages may be fractions.
    x = charts.value_axis("age", "Age", rate=False)
    x["scale"] = {"domain": [cells["age"][0], cells["age"][-1]], "nice": False}
    yield from _fans(paths, x, "Mack's interval", rate=False)


def _spread(vintages: pl.Series) -> list[Any]:
    """The newest vintage, and a few at even steps before it."""
    newest_first = vintages.unique().sort(descending=True).to_list()
    return newest_first[:: max(len(newest_first) // _MOST_FANS, 1)][:_MOST_FANS]


def _joined(seen: Sequence[Row], ahead: Sequence[Row]) -> list[Row]:
    """One vintage's rows. The forecast sets out from the last value observed."""
    rows = [{"age": row["age"], "observed": row["observed"]} for row in seen]
    if rows and ahead:
        rows[-1] |= dict.fromkeys(_FAN, rows[-1]["observed"])
    rows += ({name: row[name] for name in ("age", *_FAN)} for row in ahead)
    return [dict.fromkeys(("age", "observed", *_FAN)) | row for row in rows]


def _fans(
    paths: dict[str, list[Row]], x: Spec, interval: str, rate: bool
) -> Iterator[Chart]:
    """One for each path, all on one scale."""
    titles = {"observed": "Observed", "forecast": "Forecast"}
    titles |= {"lower": "From", "upper": "To"}
    values = (row[f] or 0 for rows in paths.values() for row in rows for f in titles)
    top = 1.05 * max(values) or None
    y = {field: charts.value_axis(field, rate=rate, top=top) for field in titles}
    tip = charts.rate_tip if rate else charts.number_tip
    tips = [charts.number_tip("age", "Age"), *map(tip, titles, titles.values())]
    for title, rows in paths.items():
        layers, caption = _fan(rows, y, interval)
        layers.append(charts.crosshair(tips))
        yield Chart(
            title,
            caption,
            {"height": 150, "encoding": {"x": x}, "layer": layers},
            rows,
            half_width=True,
        )


def _fan(rows: list[Row], y: dict[str, Spec], interval: str) -> tuple[list[Spec], str]:
    """The layers that have something to show, and their legend in words."""
    layers, legend = [], []
    if seen := sum(row["observed"] is not None for row in rows):
        layers.append(charts.line(y["observed"], charts.INK, dots=seen == 1))
        legend.append("Solid: observed.")
    if rows[-1]["forecast"] is not None:
        layers.append(charts.line(y["forecast"], strokeDash=[5, 3]))
        if has_band := rows[-1]["lower"] is not None:
            layers.insert(0, charts.band(y["lower"], "upper"))
        within = f"in {interval}" if has_band else "which has no interval"
        legend.append(f"Dashed: the forecast, {within}.")
    return layers, " ".join(legend)


def backtest(result: CurvesFrames) -> Iterator[Chart]:
    if result.backtest.is_empty():
        return
    scores = (
        result.backtest.sort("horizon_months", "method")
        .select(
            pl.col("method").replace(METHOD_NAMES),
            "horizon_months",
            "mean_absolute_error",
            "coverage",
        )
        .to_dicts()
    )
    methods = [
        n for n in METHOD_NAMES.values() if any(r["method"] == n for r in scores)
    ]
    x = charts.age_axis(
        Calendar(1), [0, *(row["horizon_months"] for row in scores)], "horizon_months"
    )
    method = {"field": "method", "title": None, "scale": {"domain": methods}}
    spec = {
        "mark": {"type": "line", "point": {"size": 50}},
        "encoding": {
            "x": x | {"title": "Months ahead"},
            "y": charts.value_axis("mean_absolute_error"),
            "color": method | {"legend": {"columns": 2}},
            "shape": method | {"legend": {"columns": 2}},
            "tooltip": [
                {"field": "method", "title": "Method"},
                charts.whole_tip("horizon_months", "Months ahead"),
                charts.rate_tip("mean_absolute_error", "Mean miss"),
                charts.rate_tip("coverage", "Coverage"),
            ],
        },
    }
    caption = (
        "How far each method missed a vintage's share of defaults, on average, when it "
        "was refitted at past dates on what was known then. Lower is better."
    )
    yield Chart("Back-test", caption, spec, scores)
