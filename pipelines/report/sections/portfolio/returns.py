"""What the book has earned against what it has lost, and where to stop lending."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.models.drawing.formats import amount, listed, percent
from vintagelab.pipelines.report.parts import Block, Column, Figures, Section, Table
from vintagelab.pipelines.report.queries import only, read
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse

_MOST_BARS = 16
_PARTS = {"yield": "Yield", "loss_rate": "Net loss", "cost_rate": "Costs"}
_COLUMNS = (
    Column("granted", "Granted", amount),
    Column("lost", "Gross loss", amount),
    Column("net_lost", "Net loss", amount),
    *(Column(field, f"{title}, a year", percent) for field, title in _PARTS.items()),
    Column("net_income", "Net income", amount),
)


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    if not warehouse.columns("slices.returns"):
        return None
    rows = read(warehouse, "returns/earned")
    wanted = (segment.attribute, segment.value) if segment else (None, None)
    own = [row for row in rows if (row["segment_by"], row["segment"]) == wanted]
    if not own or own[-1]["loss_rate"] is None:
        return None
    *years, total = own
    segments = [row for row in rows if row["segment_by"] and row["year"] is None]
    blocks: list[Block] = [
        "These are the amounts received and written off so far. Rates are a year, on "
        "the principal owed. Loans still open have more to earn and to lose, and a "
        "default is no loss until it is written off.",
        Figures({c.title: c.text(total) for c in _shown([total])[1:]}),
        Table("By year of granting", [Column("year", "Year"), *_shown(years)], years),
        *_recovery_curve(read(warehouse, "returns/recoveries", segment)),
    ]
    if not segment:
        blocks += [*_by_segment(segments), *_cut_offs(warehouse)]
    return Section(
        "Returns",
        blocks,
        [_in_all(total), *_verdicts(segments)],
        for_segment=partial(section, warehouse),
    )


def _shown(rows: Sequence[Row]) -> list[Column]:
    return [column for column in _COLUMNS if any(row[column.field] for row in rows)]


def _in_all(total: Row) -> str:
    lost = f"{percent(total['loss_rate'])} a year"
    if total["recovered"] and total["lost"]:
        share = percent(total["recovered"] / total["lost"])
        lost += f" after recoveries, which are {share} of its write-offs"
    if total["yield"] is None:
        return f"To date the book has lost {lost}."
    costs = "That is before funding and servicing costs."
    if total["cost_rate"]:
        costs = f"Its costs were {percent(total['cost_rate'])} a year."
    return (
        f"To date the book has earned {percent(total['yield'])} a year in interest and "
        f"fees, and lost {lost}. {costs}"
    )


def _verdicts(segments: Sequence[Row]) -> Iterator[str]:
    """Thin segments are left out: one default would decide their verdict."""
    judged = [s for s in segments if s["yield"] is not None and not s["is_thin"]]
    if len(judged) < 2:
        return
    cover = "losses and costs" if any(s["cost_rate"] for s in judged) else "losses"
    losing = sorted((s for s in judged if s["net_income"] < 0), key=_margin)
    if not losing:
        least = min(judged, key=_margin)
        yield (
            f"Every segment has earned its {cover} so far. The narrowest margin is "
            f"{percent(_margin(least))} a year, in {_name(least)}."
        )
        return
    named = [f"{_name(s)} ({percent(_margin(s))} a year)" for s in losing]
    others = " The others have." * (len(losing) < len(judged))
    verb = "has" if len(losing) == 1 else "have"
    whose = "its" if len(losing) == 1 else "their"
    yield f"So far {listed(named)} {verb} not earned {whose} {cover}.{others}"


def _margin(row: Row) -> float:
    return float(row["yield"] - row["loss_rate"] - row["cost_rate"])


def _name(row: Row) -> str:
    return f"{row['segment_by']} {row['segment']}"


def _by_segment(segments: Sequence[Row]) -> Iterator[Block]:
    for attribute, group in groupby(segments, lambda row: row["segment_by"]):
        rows = list(group)
        drawn = [row for row in rows if row["yield"] is not None and not row["is_thin"]]
        is_drawn = 1 < len(drawn) <= _MOST_BARS
        if is_drawn:
            yield _yield_against_loss(attribute, drawn)
        columns = [Column("segment", attribute), *_shown(rows)]
        yield Table(f"Returns by {attribute}", columns, rows, folded=is_drawn)


def _yield_against_loss(attribute: str, segments: Sequence[Row]) -> Chart:
    rows = [
        {**row, "outgoings": row["loss_rate"] + row["cost_rate"]}
        for row in only(segments, "segment", *_PARTS)
    ]
    tips = [charts.rate_tip(field, title) for field, title in _PARTS.items()]
    costs = " and the costs" * any(row["cost_rate"] for row in rows)
    layers = [
        {
            "mark": {"type": "bar", "color": charts.BLUE, "size": 16, "opacity": 0.7},
            "encoding": {"x": charts.value_axis("yield")},
        },
        {
            "mark": {"type": "tick", "color": charts.HEAT[3], "thickness": 3},
            "encoding": {"x": charts.value_axis("outgoings")},
        },
    ]
    y = {"field": "segment", "type": "nominal", "title": None, "sort": None}
    return Chart(
        f"Yield against loss, by {attribute}",
        f"Bars are the yield, and red marks the net loss{costs}. A mark beyond its "
        "bar is a segment that has lost money.",
        {
            "height": 26 * len(rows),
            "encoding": {"y": y, "tooltip": tips},
            "layer": layers,
        },
        rows,
        half_width=True,
    )


def _recovery_curve(rows: Sequence[Row]) -> Iterator[Chart]:
    if len(rows) < 2 or not rows[-1]["recovered_share"]:
        return
    x = charts.value_axis("months_since_default", "Months since default", rate=False)
    tips = [
        charts.whole_tip("months_since_default", "Months since default"),
        charts.rate_tip("recovered_share", "Recovered"),
    ]
    line = charts.line(charts.value_axis("recovered_share"), dots=len(rows) <= 24)
    yield Chart(
        "Recoveries",
        "The share of principal written off that has come back.",
        {"height": 200, "encoding": {"x": x}, "layer": [line, charts.crosshair(tips)]},
        rows,
        half_width=True,
    )


def _cut_offs(warehouse: Warehouse) -> Iterator[Table]:
    steps = read(warehouse, "returns/cut_offs")
    for attribute, group in groupby(steps, lambda row: row["segment_by"]):
        rows = list(group)
        columns = [
            Column("kept_share", "Lending kept", percent),
            Column("kept_net_lost_amount", "Net loss kept", amount),
            Column("kept_net_income_amount", "Net income kept", amount),
            Column("avoided_lost_amount", "Gross loss avoided", amount),
            Column("forgone_net_income_amount", "Net income given up", amount),
        ]
        yield Table(
            f"Cut-offs by {attribute}",
            [
                Column("segment", "Lend as far as"),
                *(column for column in columns if rows[0][column.field] is not None),
            ],
            rows,
            "What stopping at each step would have kept, from the safest on.",
        )
