"""A book with no loan rows: the triangle, or the lenders' reports, that it came as."""

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart
from vintagelab.models.drawing.formats import Calendar, counted, percent
from vintagelab.models.drawing.glossary import measure_name
from vintagelab.pipelines.report.measures import read_basis
from vintagelab.pipelines.report.parts import Block, Column, Section, Table
from vintagelab.pipelines.report.queries import read
from vintagelab.pipelines.report.sections.portfolio import vintage_charts
from vintagelab.warehouse import Warehouse

_CELLS = "select vintage, period, age, value from marts.lexis order by vintage, age"
_WEIGHTED_AGES = "select count(denominator), count(*) from marts.mean_curve"
_SYSTEM = """
    select period, default_rate, is_weighted from marts.system_default_rate
    where default_rate is not null order by period"""
_LENDERS = "select count(distinct lender) from marts.default_rate_panel"


def section(warehouse: Warehouse) -> Section:
    need = "Vintage tables need snapshots, outcomes, or a schedule with payments."
    nothing = "The warehouse holds no loan history, so there are no vintage tables."
    parts = [part for part in (_triangle(warehouse), _panel(warehouse)) if part]
    return Section(
        "The book",
        [*(block for _, blocks in parts for block in blocks), need],
        [finding for finding, _ in parts] or [nothing],
    )


def _triangle(warehouse: Warehouse) -> tuple[str, list[Block]] | None:
    if not (cells := warehouse.rows(_CELLS)):
        return None
    calendar = read_basis(warehouse).calendar
    measure = warehouse.value("select lexis_measure from meta.policy")
    name = measure_name(measure)
    vintages = sorted({cell["vintage"] for cell in cells})
    finding = (
        f"The triangle gives the {name} of "
        f"{counted(len(vintages), 'vintage')} "
        f"({calendar.span(vintages[0], vintages[-1])}), up to "
        f"{calendar.label(max(cell['period'] for cell in cells))}."
    )
    title = name[0].upper() + name[1:]
    mean = read(warehouse, "portfolio/mean_curve", measure=measure)
    weighting = _weighting(warehouse)
    return finding, [
        vintage_charts.by_age(cells, mean, calendar, "value", title, weighting),
        "The triangle is shown as given. The config's lexis_measure names its measure.",
    ]


def _weighting(warehouse: Warehouse) -> str:
    """How the vintages count in a triangle's mean curve."""
    weighted, ages = warehouse.execute(_WEIGHTED_AGES).fetchall()[0]
    if weighted == ages:
        return "weighted by size"
    return "weighted by size where all have a weight" if weighted else "unweighted"


def _panel(warehouse: Warehouse) -> tuple[str, list[Block]] | None:
    if not (rates := warehouse.rows(_SYSTEM)):
        return None
    calendar, now = Calendar(3), rates[-1]
    peak = max(rates, key=lambda row: row["default_rate"])
    finding = (
        f"The panel covers {counted(warehouse.value(_LENDERS), 'lender')} "
        f"({calendar.span(rates[0]['period'], now['period'])}). The system's quarterly "
        f"default rate ends at {percent(now['default_rate'])}, and was highest in "
        f"{calendar.label(peak['period'])}, at {percent(peak['default_rate'])}."
    )
    tips = [
        charts.time_tip(calendar, "period", "Quarter"),
        charts.rate_tip("default_rate", "Default rate"),
    ]
    line = charts.line(charts.value_axis("default_rate"), dots=len(rates) <= 24)
    x = charts.time_axis(calendar, (row["period"] for row in rates), "period")
    layers = [line, charts.crosshair(tips)]
    spec = {"height": 200, "encoding": {"x": x}, "layer": layers}
    caption = "The plain mean of the lenders' rates in each quarter."
    if now["is_weighted"]:
        caption = "Each quarter's new defaults over the loans performing at its start."
    columns = [
        Column("period", "Quarter", calendar.label),
        Column("default_rate", "Default rate", percent),
    ]
    return finding, [
        Chart("The system's default rate", caption, spec, rates),
        Table("Default rate by quarter", columns, rates, caption, folded=True),
    ]
