"""What goes with more defaults at equal age: segments, policies, and the mix."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.models.drawing.formats import (
    counted,
    day,
    fixed,
    percent,
    points,
    whole,
)
from vintagelab.pipelines.report.parts import Block, Column, Section, Table
from vintagelab.pipelines.report.queries import only, read
from vintagelab.pipelines.report.segments import Segment, rows_of
from vintagelab.warehouse import Warehouse

_MOST_SEGMENTS = 25  # in one chart


def _in_points(value: float) -> str:
    return fixed(100 * value)


_DIFFERENCE = (
    Column("gap", "Gap", _in_points),
    Column("gap_lower", "Lower", _in_points),
    Column("gap_upper", "Upper", _in_points),
)
_DIFFERENCE_CAPTION = (
    "The gap and the ends of its 95% interval are in percentage points."
)


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    relation = rows_of("marts.policy_effects", segment)
    policies = warehouse.rows(f"from {relation} order by policy_date, policy")
    for row in policies:
        is_thin = row["is_thin"] and row["gap"] is not None
        row["label"] = row["policy"] + (" (thin)" if is_thin else "")
    effects = read(warehouse, "monitoring/segment_effects", segment)
    segments = [row for row in effects if row["gap"] is not None]
    need = min((row["note"] for row in effects if row["note"]), default=None)
    if not (policies or segments or need):
        return None
    age = warehouse.value("select months_on_book from core.effect_age")
    months = counted(age, "month")
    thin = warehouse.value("select min_loans from meta.monitoring")
    blocks: list[Block] = [
        f"Each rate is the share of loans ever in default by {months} on book. "
        "A gap shows what went with more defaults, and is no proof of what caused "
        f"them. A thin rate rests on fewer than {thin:,} loans."
    ]
    if policies:
        blocks.append(_policies(policies))
    if segments and segment:
        blocks.append(
            replace(_segments(segments), title="Against the rest", folded=False)
        )
    elif segments:
        groups = groupby(segments, lambda row: row["segment_by"])
        blocks += [_chart(attribute, list(rows)) for attribute, rows in groups]
        blocks.append(_segments(segments))
    elif need:
        blocks.append(f"Segments cannot be compared yet. {need}")
    findings = _latest_policy(policies, months)
    if segment:
        findings += (_against_the_rest(row, months) for row in segments)
    else:
        changes = groupby(
            read(warehouse, "monitoring/mix_and_quality"), lambda row: row["segment_by"]
        )
        blocks += [_changes(attribute, list(rows)) for attribute, rows in changes]
        findings += _worst_segment(segments, months)
    return Section(
        "Segments and policies",
        blocks,
        findings,
        for_segment=partial(section, warehouse),
    )


def _latest_policy(policies: Sequence[Row], months: str) -> list[str]:
    measured = [row for row in policies if not row["is_thin"]]
    if not measured:
        return []
    row = measured[-1]
    return [
        f'Of loans granted after "{row["policy"]}" ({day(row["policy_date"])}), '
        f"{percent(row['rate'])} defaulted within {months}, against "
        f"{percent(row['reference_rate'])} before. {_verdict(row)}"
    ]


def _against_the_rest(row: Row, months: str) -> str:
    return (
        f"Of the segment's loans, {percent(row['rate'])} defaulted within {months}, "
        f"against {percent(row['reference_rate'])} of other loans granted at the same "
        "time. "
        + ("Its loans are too few to judge." if row["is_thin"] else _verdict(row))
    )


def _verdict(row: Row) -> str:
    is_clear = row["gap_lower"] > 0 or row["gap_upper"] < 0
    return (
        ("That is more than chance explains" if is_clear else "That may be chance")
        + f" (95% interval for the gap: {_in_points(row['gap_lower'])} to "
        f"{points(row['gap_upper'])})."
    )


def _worst_segment(segments: Sequence[Row], months: str) -> list[str]:
    clear = [row for row in segments if row["gap_lower"] > 0 and not row["is_thin"]]
    if not clear:
        return []
    row = max(clear, key=lambda row: row["gap_lower"])
    return [
        f"The segment most clearly worse than the rest is {row['segment_by']} "
        f"{row['segment']}: {percent(row['rate'])} of its loans defaulted within "
        f"{months}, against {percent(row['reference_rate'])} of other loans "
        "granted at the same time."
    ]


def _policies(policies: Sequence[Row]) -> Table:
    notes = [Column("note", "Note")] if any(row["note"] for row in policies) else []
    return Table(
        "Before and after each policy date",
        [
            Column("label", "Policy"),
            Column("policy_date", "Date", day),
            Column("reference_rate", "Before", percent),
            Column("rate", "After", percent),
            *_DIFFERENCE,
            *notes,
        ],
        policies,
        f"{_DIFFERENCE_CAPTION} Whatever else changed at the time is in the gap too.",
    )


def _chart(attribute: str, rows: Sequence[Row]) -> Chart:
    fields = ("label", "rate", "reference_rate", "gap", "gap_lower", "gap_upper")
    y = {"field": "label", "type": "nominal", "title": None, "sort": None}
    tips = [
        {"field": "label", "title": "Segment"},
        charts.rate_tip("rate", "Segment's rate"),
        charts.rate_tip("reference_rate", "The rest"),
        charts.rate_tip("gap", "Gap"),
        charts.rate_tip("gap_lower", "95% from"),
        charts.rate_tip("gap_upper", "95% to"),
    ]
    x = charts.value_axis("gap", "Gap in percentage points")
    x["axis"] = {"labelExpr": "format(100 * datum.value, '.6~r')"}
    interval = {"y": y, "x": x | {"field": "gap_lower"}, "x2": {"field": "gap_upper"}}
    layers = [
        {
            "data": {"values": [{"gap": 0}]},
            "mark": {"type": "rule", "color": charts.GREY},
            "encoding": {"x": x},
        },
        {"mark": {"type": "rule", "strokeWidth": 2}, "encoding": interval},
        {
            "mark": {"type": "circle", "size": 60, "opacity": 1},
            "encoding": {"y": y, "x": x, "tooltip": tips},
        },
    ]
    caption = "Each segment less the rest of the same vintages, with a 95% interval."
    if len(rows) > _MOST_SEGMENTS:
        caption += f" Only the {_MOST_SEGMENTS} largest of {len(rows):,} are drawn."
        rows = [row for row in rows if row["size_rank"] <= _MOST_SEGMENTS]
    return Chart(
        f"Default rate against the rest, by {attribute}",
        caption,
        {"height": 24 * len(rows), "layer": layers},
        only(rows, *fields),
    )


def _segments(segments: Sequence[Row]) -> Table:
    return Table(
        "Each segment against the rest",
        [
            Column("segment_by", "Attribute"),
            Column("label", "Segment"),
            Column("loans", "Loans", whole),
            Column("rate", "Rate", percent),
            Column("reference_rate", "The rest", percent),
            *_DIFFERENCE,
        ],
        segments,
        _DIFFERENCE_CAPTION,
        folded=True,
    )


def _changes(attribute: str, changes: Sequence[Row]) -> Table:
    parts = ["change", "mix", "quality"]
    caption = (
        "In percentage points. Mix is lending more in riskier or safer segments, and "
        "quality is the same segments doing worse or better."
    )
    if any(row["unmatched"] for row in changes):
        parts.append("unmatched")
        caption += " Unmatched comes from segments that only one side has."
    return Table(
        f"Mix and quality, by {attribute}",
        [
            Column("from_cohort", "From"),
            Column("to_cohort", "To"),
            Column("from_rate", "Earlier rate", percent),
            Column("to_rate", "Later rate", percent),
            *(Column(part, part.capitalize(), _in_points) for part in parts),
            Column("thin_segments", "Thin segments", whole),
        ],
        changes,
        caption,
        folded=len(changes) > 6,
    )
