"""How long defaults take to appear, and so which vintages can be sampled."""

from collections.abc import Sequence
from functools import partial

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.models.drawing.formats import Calendar, counted, percent, whole
from vintagelab.pipelines.report.measures import read_basis
from vintagelab.pipelines.report.parts import Block, Column, Figures, Section, Table
from vintagelab.pipelines.report.queries import only, read
from vintagelab.pipelines.report.segments import Segment, rows_of
from vintagelab.warehouse import Warehouse

_TITLE = "Maturity window"


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    windows = warehouse.rows(f"from {rows_of('marts.maturity_window', segment)}")
    if not windows:
        return None
    (window,) = windows
    calendar = read_basis(warehouse).calendar
    blocks: list[Block] = [window["note"]]
    findings = []
    if window["has_plateau"]:
        share = warehouse.value("select maturity_share from meta.monitoring")
        age = counted(window["window_age"], calendar.unit)
        mature = rows_of("marts.mature_vintages", segment)
        sample = warehouse.rows(f"from {mature} order by vintage")
        span = calendar.span(sample[0]["vintage"], sample[-1]["vintage"])
        finding = (
            f"The maturity window is {age}: by then {100 * share:g}% of defaults have "
            f"appeared. Loans granted in {span} are old enough for a scorecard sample."
        )
        findings = [finding]
        figures = {
            "Window": age,
            "Plateau": percent(window["plateau_share"]),
            "Vintages old enough": whole(len(sample)),
            "Their loans": whole(sum(row["originated_loans"] for row in sample)),
        }
        blocks = [finding, Figures(figures), _sample(sample, calendar)]
    if curve := _curve(warehouse, segment):
        blocks.insert(2, _chart(curve, window["window_age"], calendar))
    if not segment and (segments := read(warehouse, "monitoring/maturity_windows")):
        blocks.append(_by_segment(segments, calendar))
    return Section(_TITLE, blocks, findings, for_segment=partial(section, warehouse))


def _curve(warehouse: Warehouse, segment: Segment | None) -> list[Row]:
    """Cut 12 ages after it levels off, or its tail would squeeze the rise."""
    rows = warehouse.rows(
        f"from {rows_of('marts.maturity_curve', segment)} order by age"
    )
    flat = [row["age"] for row in rows if (row["share_of_last"] or 0) > 0.999]
    shown = (row for row in rows if flat and row["age"] <= flat[0] + 12)
    return only(shown, "age", "curve_share", "vintages")


def _chart(curve: Sequence[Row], window_age: int | None, calendar: Calendar) -> Chart:
    tips = [
        charts.whole_tip("age", f"Age in {calendar.unit}s"),
        charts.rate_tip("curve_share", "Ever in default"),
        charts.whole_tip("vintages", "Vintages"),
    ]
    layers = [charts.line(charts.value_axis("curve_share"), dots=len(curve) <= 12)]
    caption = (
        "The share of loans ever in default. Each step compares the same vintages at "
        "two ages, so the curve does not move when one drops out."
    )
    if window_age is not None:
        rule = {"type": "rule", "color": charts.VERMILION, "strokeDash": [4, 3]}
        layers.append({"data": {"values": [{"age": window_age}]}, "mark": rule})
        caption += " The dashed line is the window."
    x = charts.age_axis(calendar, (row["age"] for row in curve))
    spec = {"encoding": {"x": x}, "layer": [*layers, charts.crosshair(tips)]}
    return Chart("The pooled default curve", caption, spec, curve)


def _sample(sample: Sequence[Row], calendar: Calendar) -> Table:
    return Table(
        "Vintages old enough for a scorecard sample",
        [
            Column("vintage", "Vintage", calendar.label),
            Column("originated_loans", "Loans", whole),
            Column("ever_default_loans", "Defaults by the window", whole),
            Column("ever_default_loan_share", "Share", percent),
            Column("is_thin", "Thin", lambda is_thin: "yes" if is_thin else ""),
        ],
        sample,
        folded=True,
    )


def _by_segment(segments: Sequence[Row], calendar: Calendar) -> Table:
    notes = [Column("note", "Note")] if any(row["note"] for row in segments) else []
    return Table(
        "Maturity window by segment",
        [
            Column("segment_by", "Attribute"),
            Column("segment", "Segment"),
            Column("window_age", f"Window in {calendar.unit}s", whole),
            Column("plateau_share", "Plateau", percent),
            *notes,
        ],
        segments,
        "Segments with too few defaults for a curve are left out.",
        folded=len(segments) > 10,
    )
