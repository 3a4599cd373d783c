"""Limits: what is in breach, how each has run, and what has cleared."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.models.drawing.formats import Calendar, counted, day, listed, percent
from vintagelab.models.drawing.glossary import measure_name
from vintagelab.pipelines.config.limits import open_breaches
from vintagelab.pipelines.report.parts import Block, Column, Section, Table
from vintagelab.pipelines.report.queries import read
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse

_MOST_TOLD = 6
_MOST_LINES = 6


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    condition = segment.condition if segment else "true"
    limits = warehouse.rows("from meta.limits order by name")
    breaches = read(warehouse, "monitoring/breaches", segment)
    readings = read(warehouse, "monitoring/readings", segment)
    unread = warehouse.column("select name from checks.limits_without_a_reading")
    if segment:
        names = {row["limit_name"] for row in readings}
        limits, unread = [limit for limit in limits if limit["name"] in names], []
    if not limits and not breaches:
        return None
    calendar = Calendar(warehouse.value("select months_per_period from meta.policy"))
    attention, findings = open_breaches(warehouse, condition), []
    if (extra := len(attention) - _MOST_TOLD) > 1:
        attention[_MOST_TOLD:] = [f"{extra} more breaches are listed under Limits."]
    if not attention and (held := len(limits) - len(unread)):
        findings = [
            f"No limit is breached, of {counted(held, 'limit')} with a reading."
        ]
    cautions = (
        [f"Not enough data to read the limit {listed(unread)}."] if unread else []
    )
    blocks: list[Block] = [
        "A limit with an age reads each vintage when it reaches that age. One with "
        "none reads all vintages together at each date.",
        *_tables(breaches, calendar),
        *(
            _chart(limit, rows, calendar)
            for limit in limits
            if (rows := [row for row in readings if row["limit_name"] == limit["name"]])
        ),
    ]
    again = partial(section, warehouse)
    return Section("Limits", blocks, findings, cautions, attention, for_segment=again)


def _tables(breaches: Sequence[Row], calendar: Calendar) -> Iterator[Table]:
    columns = [
        Column("limit_name", "Limit"),
        Column("segment", "Segment"),
        Column("vintage", "Vintage", calendar.label),
        Column("level", "Level"),
        Column("value", "Value", percent),
        Column("threshold", "Against", percent),
        Column("owner", "Owner"),
        Column("first_seen", "First seen", day),
    ]

    def used(rows: Sequence[Row]) -> list[Column]:
        return [c for c in columns if any(row[c.field] is not None for row in rows)]

    if rows := [breach for breach in breaches if breach["is_open"]]:
        yield Table("Open breaches", used(rows), rows)
    if rows := [breach for breach in breaches if not breach["is_open"]]:
        ending = [Column("cleared", "Cleared", day), Column("cleared_because", "Why")]
        yield Table("Cleared breaches", [*used(rows), *ending], rows, folded=True)


def _chart(limit: Row, rows: Sequence[Row], calendar: Calendar) -> Chart:
    latest = {row["segment"]: row["value"] for row in rows if row["value"] is not None}
    worst = sorted(
        latest, key=latest.__getitem__, reverse=limit["direction"] == "above"
    )
    if len(worst) > _MOST_LINES:
        rows = [row for row in rows if row["segment"] in worst[:_MOST_LINES]]
    periods = [row["period"] for row in rows]
    lines = charts.line(charts.value_axis("value"), dots=len(set(periods)) < 13)
    lines["encoding"] |= {
        "x": charts.time_axis(calendar, periods, "period"),
        "detail": {"field": "segment"},
        "tooltip": [
            {"field": "segment", "title": "Segment"},
            charts.time_tip(calendar, "period", "End of"),
            charts.rate_tip("value", "Value"),
        ],
    }
    if len(worst) > 1:
        legend = {"columns": 3, "labelLimit": 95}
        lines["encoding"]["color"] = {
            "field": "segment",
            "title": None,
            "legend": legend,
        }
    levels = [
        {
            "mark": {"type": "rule", "color": charts.INK, "strokeDash": dash},
            "transform": [{"sample": 1}],
            "encoding": {"y": {"datum": limit[level]}},
        }
        for level, dash in (("warning", [4, 4]), ("alarm", [1, 0]))
        if limit[level] is not None
    ]
    age = ""
    if limit["age"] is not None:
        age = f" of the vintage aged {counted(limit['age'], calendar.unit)}"
    marks = [
        f"{level} {percent(limit[level])} ({style})"
        for level, style in (("warning", "dashed"), ("alarm", "solid"))
        if limit[level] is not None
    ]
    measure = measure_name(limit["measure"])
    measure = re.sub(r"ever (\d+) ", r"ever-\1+ ", measure)
    caption = f"The {measure}{age}, by date. Levels: {listed(marks)}."
    if len(worst) > _MOST_LINES:
        caption += f" Of {len(worst):,} segments, the {_MOST_LINES} worst are drawn."
    spec = {"layer": [lines, *levels]}
    return Chart(limit["name"], caption, spec, rows, half_width=True)
