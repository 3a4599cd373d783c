"""Vintages that are going bad faster than those before them."""

from collections.abc import Sequence
from functools import partial

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.models.drawing.formats import (
    Calendar,
    counted,
    listed,
    percent,
    whole,
)
from vintagelab.pipelines.report.measures import read_basis
from vintagelab.pipelines.report.parts import Block, Column, Notice, Section, Table
from vintagelab.pipelines.report.queries import read
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    if not warehouse.rows("from marts.risk_profile limit 1"):
        return None
    calendar = read_basis(warehouse).calendar
    (settings,) = warehouse.rows("from meta.monitoring")
    made = partial(Section, "Early warning", for_segment=partial(section, warehouse))
    points = read(warehouse, "monitoring/bands", segment)
    if not points:
        need = (
            "Not enough data: early warning needs 7 vintages of at least "
            f"{counted(settings['min_loans'], 'loan')}, each seen from granting to "
            f"the end of the next {calendar.unit}."
        )
        return made([need])
    (latest,) = read(warehouse, "monitoring/watched", segment)
    alerts = read(warehouse, "monitoring/alerts", segment)
    raised = {a["vintage"] for a in alerts if segment or a["segment_by"] is None}
    for point in points:
        point["alert_share"] = (
            point["late_share"] if point["vintage"] in raised else None
        )
    current = [alert for alert in alerts if alert["is_current"]]
    past = [alert for alert in alerts if not alert["is_current"]]
    now = _now(current, latest["watched"], calendar)
    blocks: list[Block] = [
        Notice(now) if current else now,
        f"For its first {settings['warning_months']} months, a vintage's share of "
        f"loans ever more than {latest['late_dpd']} days late is compared with earlier "
        "vintages at the same age. An alert means that it is above their band, or ends "
        "a rising run, by more than chance explains. A lasting change becomes the new "
        "normal, so the end of the alerts does not mean that lending has recovered.",
    ]
    if warehouse.value("select is_reconstructed from core.book"):
        blocks.append(
            "The history was rebuilt from outcomes, so it shows only arrears that "
            "never cured. Past alerts therefore have the benefit of hindsight."
        )
    if current:
        blocks.append(_table("Current alerts", current, calendar, folded=False))
    blocks.append(_chart(points, calendar))
    if past:
        blocks.append(_table("Past alerts", past, calendar, folded=True))
    if current:
        return made(blocks, attention=[now])
    return made(blocks, _history(past, calendar, segment))


def _now(current: Sequence[Row], watched: int, calendar: Calendar) -> str:
    if not watched:
        return "No vintage is both young and large enough to be tested now."
    if not current:
        return f"No alert stands on the {counted(watched, 'vintage')} now watched."
    vintages = sorted({alert["vintage"] for alert in current}, reverse=True)
    names = listed([calendar.label(vintage) for vintage in vintages])
    return (
        f"Early warning stands on {counted(len(vintages), 'vintage')} ({names}). "
        + str(current[0]["sentence"])
    )


def _history(
    past: Sequence[Row], calendar: Calendar, segment: Segment | None
) -> list[str]:
    """The whole book's finding leaves out past alerts on single segments."""
    on_book = [alert for alert in past if segment or alert["segment_by"] is None]
    if not on_book:
        return []
    vintages = len({alert["vintage"] for alert in on_book})
    worst = on_book[0]["vintage"]
    age = min(alert["first_age"] for alert in on_book if alert["vintage"] == worst)
    return [
        f"No early warning stands now. In the past, {counted(vintages, 'vintage')} "
        f"raised one for the {'segment' if segment else 'whole book'}. The worst was "
        f"{calendar.label(worst)}, caught after {counted(age, calendar.unit)}."
    ]


def _table(
    title: str, alerts: Sequence[Row], calendar: Calendar, folded: bool
) -> Table:
    return Table(
        title,
        [
            Column("vintage", "Vintage", calendar.label),
            Column("first_as_of", "Raised", calendar.label),
            Column("sentence", "Evidence"),
            Column("late_loans", "Late loans", whole),
            Column("limit_share", "Limit", percent),
        ],
        alerts,
        "The evidence is of the last date on which the alert stood.",
        folded,
        most_rows=50,
    )


def _chart(points: Sequence[Row], calendar: Calendar) -> Chart:
    x = charts.time_axis(calendar, (p["vintage"] for p in points), "vintage", "Vintage")
    tips = [
        charts.time_tip(calendar, "vintage", "Vintage"),
        charts.whole_tip("age", f"Age in {calendar.unit}s"),
        charts.rate_tip("late_share", "Late share"),
        charts.rate_tip("reference_share", "Earlier vintages"),
        charts.rate_tip("limit_share", "Limit"),
    ]
    alert = {"type": "circle", "color": charts.VERMILION, "size": 70, "opacity": 1}
    layers = [
        charts.band(charts.value_axis("reference_share"), "limit_share", charts.GREY),
        charts.line(charts.value_axis("late_share"), dots=len(points) <= 24),
        charts.crosshair(tips),
    ]
    if any(point["alert_share"] is not None for point in points):
        y = charts.value_axis("alert_share")
        layers.insert(-1, {"mark": alert, "encoding": {"y": y}})
    return Chart(
        "Each vintage against its band",
        "The late share at the last age watched, so the newest vintages "
        "are lower only because they are younger. The band runs from the rate of "
        "earlier vintages to the limit. A large dot marks a vintage that raised an "
        "alert at some age.",
        {"encoding": {"x": x}, "layer": layers},
        points,
    )
