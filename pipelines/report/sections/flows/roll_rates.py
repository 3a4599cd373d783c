"""How loans move between classes: the latest year's matrix, and two trends."""

from collections.abc import Iterator, Sequence
from functools import partial

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.models.drawing.formats import percent, whole
from vintagelab.pipelines.report.measures import Basis, read_basis
from vintagelab.pipelines.report.parts import Column, Notice, Section, Table
from vintagelab.pipelines.report.queries import read
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse

# Above this share of loans with no row, the other rolls are visibly too low.
UNREPORTED = 0.05

_REBUILT = (
    "A history rebuilt from outcomes shows a loan as late only if it never paid again. "
    "Its rolls between late classes, and its lack of cures, are that convention."
)


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    basis = read_basis(warehouse)
    history = read(warehouse, "flows/roll_trends", segment)
    seen = [row for row in history if row["unreported"] is not None]
    if not seen:
        return None
    last = history.index(seen[-1]) + 1
    year = history[:last][-(12 // (basis.calendar.months or 1)) :]
    cells = read(warehouse, "flows/roll_matrix", segment, since=year[0]["period"])
    edge = warehouse.value("select min(max_dpd) from meta.risk_classes")
    fewest = warehouse.value("select min_loans from meta.monitoring")
    is_rebuilt = warehouse.value("select is_reconstructed from core.book")
    return Section(
        "Roll rates",
        [
            f"A roll rate is the share of a class's {basis.noun} that is in another "
            f"class one {basis.calendar.unit} later. A loan with no row is counted as "
            "not reported, and no move is measured across a gap.",
            *([Notice(_REBUILT)] if is_rebuilt else []),
            _matrix(cells, year, basis),
            *_trends(history, edge, fewest, basis),
        ],
        cautions=list(_cautions(seen[-1], basis)),
        for_segment=partial(section, warehouse),
    )


def _name(risk_class: str) -> str:
    if not risk_class.startswith("dpd_"):
        return risk_class.replace("_", " ").capitalize()
    return risk_class.removeprefix("dpd_").replace("_plus", "+").replace("_", "–")


def _matrix(cells: Sequence[Row], year: Sequence[Row], basis: Basis) -> Table:
    rows: dict[str, dict[str, object]] = {}
    for cell in cells:
        head = {"from": _name(cell["from_class"]), "loans": cell["loans"]}
        rows.setdefault(cell["from_class"], head)[cell["to_class"]] = cell["share"]
    targets = dict.fromkeys(cell["to_class"] for cell in cells)
    return Table(
        f"Rolls, {basis.calendar.span(year[0]['period'], year[-1]['period'])}",
        [
            Column("from", "Days late"),
            Column("loans", f"Loan {basis.calendar.unit}s", whole),
            *(Column(target, _name(target), percent) for target in targets),
        ],
        list(rows.values()),
        f"From the row's class to the column's, as a share of {basis.noun}. Each row "
        "sums to 100%.",
    )


def _trends(
    history: Sequence[Row], edge: int, fewest: int, basis: Basis
) -> Iterator[Chart]:
    calendar = basis.calendar
    best, late = f"at most {edge} days late", f"over {edge} days late"
    if edge == 0:
        best, late = "up to date", "late"
    # In a young book, one cure is 100%, which would flatten all that follows.
    first = next(
        (n for n, r in enumerate(history[:12]) if r["late_loans"] >= fewest), 0
    )
    skipped = f" It starts once {fewest} loans are late." if first else ""
    for field, title, start, end, rows, note in (
        ("worse", "Falling behind", best, late, history, ""),
        ("cured", "Catching up", late, best, history[first:], skipped),
    ):
        known = sum(row[field] is not None for row in rows)
        if known < 2:
            continue
        x = charts.time_axis(calendar, (row["period"] for row in rows), "period")
        tips = [
            charts.time_tip(calendar, "period", "In"),
            charts.rate_tip(field, title),
        ]
        dots = known <= 24 or any(row["unreported"] is None for row in rows)
        top = None if any(row[field] for row in rows) else 0.01
        layers = [charts.line(charts.value_axis(field, top=top), dots=dots)]
        yield Chart(
            title,
            f"Of {basis.noun} {start}, the share {end} a {calendar.unit} later.{note}",
            {
                "height": 200,
                "encoding": {"x": x},
                "layer": [*layers, charts.crosshair(tips)],
            },
            rows,
            half_width=True,
        )


def _cautions(latest: Row, basis: Basis) -> Iterator[str]:
    if latest["unreported"] > UNREPORTED:
        yield (
            f"In {basis.calendar.label(latest['period'])}, "
            f"{percent(latest['unreported'])} of the loans open the "
            f"{basis.calendar.unit} before have no row, so the other roll rates are "
            "too low."
        )
