"""How each vintage has gone bad: by age, by date, as a heat map, and by year."""

from collections.abc import Sequence
from datetime import date

from vintagelab.pipelines.report import charts
from vintagelab.pipelines.report.formats import Calendar, amount, percent, whole
from vintagelab.pipelines.report.measures import Basis, read_basis
from vintagelab.pipelines.report.parts import Chart, Column, Row, Section, Spec, Table
from vintagelab.warehouse import Warehouse

# A vintage is drawn until its last loan closes: after that, nothing changes.
_CELLS = """
    select
        vintage, age,
        cast(vintage + to_months(age * {months}) as date) as period,
        {bad} as bad, {default} as in_default
    from marts.risk_profile
    where is_reported and {bad} is not null
    qualify coalesce(
        lag(outstanding_loans) over (partition by vintage order by age), 1
    ) + outstanding_loans > 0
    order by vintage, age"""
_MEAN = """
    select age, mean, p25, p75, vintages from marts.mean_curve
    where measure = '{bad}' and age <= {oldest} order by age"""
# A year has a rate at an age only once every one of its vintages was seen at it.
_AT_AGE = """
    if(
        count(*) filter (age = {age} and is_reported) = count(distinct vintage),
        sum(bad) filter (age = {age}) / nullif(sum(base) filter (age = {age}), 0),
        null
    ) as at_{months}"""
_YEARS = """
    with cells as (
        select
            *, default_{suffix} + lost_{suffix} as bad, originated_{suffix} as base,
            as_of = max(as_of) over () as is_latest
        from marts.risk_profile
    )
    select
        year(vintage) || if(bool_or(is_survivors_only), ' (survivors)', '') as year,
        sum(originated_loans) filter (is_latest) as loans,
        sum(originated_amount) filter (is_latest) as granted,
        sum(bad) filter (is_latest) / nullif(sum(base) filter (is_latest), 0) as now,
        {at_ages}
    from cells group by year(vintage) order by year(vintage)"""
_MILESTONES = (6, 12, 24, 36)  # months on book


def section(warehouse: Warehouse) -> Section | None:
    basis = read_basis(warehouse)
    calendar = basis.calendar
    bad, default = "bad_loan_share", "default_loan_share"
    if basis.by_value:
        bad, default = "bad_share", "default_share"
    cells = warehouse.rows(
        _CELLS.format(months=calendar.months, bad=bad, default=default)
    )
    if not cells:
        return None
    oldest = max(cell["age"] for cell in cells)
    mean = warehouse.rows(_MEAN.format(bad=bad, oldest=oldest))
    return Section(
        "Vintages",
        [
            f"A vintage is the loans granted in one {calendar.unit}. Its bad share is "
            f"the part of its {basis.noun} granted that is now in default or lost. "
            "Each vintage is drawn until its last loan closes.",
            _by_age(cells, mean, calendar),
            _by_date(cells, calendar),
            _heat_map(cells, basis),
            _by_year(warehouse, basis),
        ],
    )


def _by_age(cells: Sequence[Row], mean: Sequence[Row], calendar: Calendar) -> Chart:
    x = charts.age_axis(calendar, (cell["age"] for cell in cells))
    own = {"data": {"values": list(mean)}}
    middle = charts.band(charts.value_axis("p25"), "p75", charts.INK)
    average = charts.line(charts.value_axis("mean"), charts.INK, dots=len(mean) == 1)
    average["mark"] |= {"strokeWidth": 3}
    average["encoding"]["tooltip"] = [
        charts.whole_tip("age", "Age"),
        charts.rate_tip("mean", "Mean"),
        charts.rate_tip("p25", "Lower quartile"),
        charts.rate_tip("p75", "Upper quartile"),
        charts.whole_tip("vintages", "Vintages"),
    ]
    lines, dots = _curves(cells, calendar)
    layers = [lines, own | middle, own | average, dots]
    return Chart(
        "Bad share by age",
        "One line a vintage. The black line is the mean, weighted by size, of the "
        "vintages seen at each age, so it can fall as fewer remain. The grey band "
        "holds the middle half of them.",
        {"height": 340, "encoding": {"x": x}, "layer": layers},
        cells,
    )


def _by_date(cells: Sequence[Row], calendar: Calendar) -> Chart:
    x = charts.time_axis(calendar, (cell["period"] for cell in cells), "period")
    return Chart(
        "Bad share by date",
        "The same lines on the calendar. A shock to the whole book bends them all at "
        "once.",
        {"encoding": {"x": x}, "layer": _curves(cells, calendar)},
        cells,
    )


def _curves(cells: Sequence[Row], calendar: Calendar) -> list[Spec]:
    """A line for each vintage, and a dot on each cell to carry its tooltip."""
    vintages = sorted({cell["vintage"] for cell in cells})
    is_crowded = len(vintages) > 24
    shared = {"y": charts.value_axis("bad"), "color": _colour(vintages, calendar)}
    line = {"type": "line", "strokeWidth": 1.5, "strokeJoin": "round", "aria": False}
    if is_crowded:
        line |= {"strokeWidth": 0.9, "opacity": 0.6}
    dot = {"type": "circle", "size": 36, "aria": False}
    dot |= {"opacity": 1 if len(cells) <= 100 else 0}
    tips = [*_cell_tips(calendar), charts.rate_tip("bad", "Bad share")]
    return [
        {"mark": line, "encoding": shared | {"detail": {"field": "vintage"}}},
        {"mark": dot, "encoding": shared | {"tooltip": tips}},
    ]


def _colour(vintages: Sequence[date], calendar: Calendar) -> Spec:
    """A gradient over time, which stays legible however many vintages there are."""
    if len(vintages) == 1:
        return {"value": charts.BLUE}
    ends = [
        {"year": end.year, "month": end.month, "utc": True}
        for end in (vintages[0], vintages[-1])
    ]
    legend = {"values": ends, "format": charts.date_format(calendar)}
    return {
        "field": "vintage",
        "type": "temporal",
        "title": "Vintage",
        "scale": {"type": "utc", "scheme": charts.SEQUENCE},
        "legend": legend,
    }


def _cell_tips(calendar: Calendar) -> list[Spec]:
    return [
        charts.time_tip(calendar, "vintage", "Vintage"),
        charts.time_tip(calendar, "period", "End of"),
        charts.whole_tip("age", f"Age in {calendar.unit}s"),
    ]


def _heat_map(cells: Sequence[Row], basis: Basis) -> Chart:
    calendar = basis.calendar
    vintages = {cell["vintage"] for cell in cells}
    x = charts.time_axis(calendar, (cell["period"] for cell in cells), "period", "Date")
    y = charts.time_axis(calendar, vintages, "vintage", "Vintage")
    y["scale"] |= {"reverse": True}
    y["axis"] |= {"grid": False}
    # One tiny vintage must not wash out the colours of all the others.
    shares = sorted(cell["in_default"] for cell in cells)
    top = shares[len(shares) * 995 // 1000] or shares[-1] or 0.01
    colour = {
        "field": "in_default",
        "type": "quantitative",
        "title": "In default",
        "scale": {"scheme": charts.HEAT, "domain": [0, top], "clamp": True},
        "legend": {"labelExpr": "format(datum.value, '.6~%')", "tickCount": 4},
    }
    spec = {
        "height": min(440, max(60, 22 * len(vintages))),
        "transform": [
            {
                "calculate": f"utcOffset('month', datum.{edge}, {calendar.months})",
                "as": f"{edge}_end",
            }
            for edge in ("period", "vintage")
        ],
        "mark": {"type": "rect", "aria": False},
        "encoding": {
            "x": x,
            "x2": {"field": "period_end"},
            "y": y,
            "y2": {"field": "vintage_end"},
            "color": colour,
            "tooltip": [
                *_cell_tips(calendar),
                charts.rate_tip("in_default", "In default"),
            ],
        },
    }
    capped = f" Shares above {percent(top)} take the darkest colour."
    return Chart(
        "Where the defaults sit",
        f"The share of each vintage's {basis.noun} granted that is in default and not "
        "yet written off. A dark row is a weak vintage, and a dark column a hard time."
        + (capped if top < shares[-1] else ""),
        spec,
        cells,
    )


def _by_year(warehouse: Warehouse, basis: Basis) -> Table:
    at_ages = ",".join(
        _AT_AGE.format(age=months // (basis.calendar.months or 1), months=months)
        for months in _MILESTONES
    )
    years = warehouse.rows(_YEARS.format(suffix=basis.suffix, at_ages=at_ages))
    return Table(
        "Bad share by year of granting",
        [
            Column("year", "Year"),
            Column("loans", "Loans", whole),
            *([Column("granted", "Granted", amount)] if basis.by_value else []),
            *(
                Column(f"at_{months}", f"At {months} months", percent)
                for months in _MILESTONES
                if any(year[f"at_{months}"] is not None for year in years)
            ),
            Column("now", "Latest", percent),
        ],
        years,
        "Compare years at equal age: the latest figures are of different ages. A dash "
        "means that not all of the year's vintages were seen at that age.",
    )
