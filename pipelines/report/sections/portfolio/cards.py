"""Cards and credit lines: the limits, their use, and what is drawn before default."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.models.drawing.formats import (
    Calendar,
    amount,
    counted,
    day,
    percent,
    whole,
)
from vintagelab.pipelines.report.measures import read_basis
from vintagelab.pipelines.report.parts import Block, Column, Figures, Section, Table
from vintagelab.pipelines.report.queries import only, read
from vintagelab.pipelines.report.sections.portfolio import vintage_charts
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse

# A share drawn that rests on fewer defaults than this is no finding.
_FEWEST_DEFAULTS = 30
_CURVES = {
    "by_accounts": ("Accounts ever in default", "Of the accounts opened."),
    "by_balance": (
        "Defaults over average balance",
        "What was owed at default, over the mean of the vintages' balances so far. It "
        "also rises as those balances run down.",
    ),
}


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    if not warehouse.columns("marts.utilisation"):
        return None
    history = read(warehouse, "cards/dates", segment)
    if not history or history[-1]["outstanding_amount"] is None:
        return None
    calendar, now = read_basis(warehouse).calendar, history[-1]
    drawn = read(warehouse, "cards/drawdowns", segment)
    blocks: list[Block] = [
        f"Utilisation is the share of the limits that is owed. At {day(now['as_of'])}, "
        f"{counted(now['over_limit_accounts'], 'account')} owed "
        f"{amount(now['over_limit_amount'])} above the limit, and "
        f"{whole(now['in_credit_accounts'])} stood in credit, which counts as owing 0.",
        _figures(now),
        *_utilisation(history, calendar),
        *_drawing(drawn),
        *_rolls(read(warehouse, "cards/rolls", segment), calendar),
        *_curves(read(warehouse, "cards/years", segment), calendar),
    ]
    return Section(
        "Cards and credit lines",
        blocks,
        [_finding(now, drawn)],
        for_segment=partial(section, warehouse),
    )


def _figures(now: Row) -> Figures:
    values = {
        "Open accounts": whole(now["accounts"]),
        "Limits": amount(now["limit_amount"]),
        "Undrawn": amount(now["undrawn_amount"]),
        "Mean balance": amount(now["balance_per_account"]),
    }
    if now["utilisation"] is not None:
        values["Utilisation"] = percent(now["utilisation"])
    return Figures(values)


def _finding(now: Row, drawn: Sequence[Row]) -> str:
    text = (
        f"At {day(now['as_of'])} cards and credit lines have "
        f"{amount(now['undrawn_amount'])} undrawn, of {amount(now['limit_amount'])} "
        "in limits."
    )
    if not (sound := [row for row in drawn if row["defaults"] >= _FEWEST_DEFAULTS]):
        return f"{text} Too few have defaulted to say how much is drawn before that."
    longest = sound[-1]
    return (
        f"{text} Those that defaulted drew {percent(longest['drawn_share'])} of their "
        f"undrawn limit in the {counted(longest['months_before'], 'month')} before "
        f"({counted(longest['defaults'], 'default')})."
    )


def _utilisation(history: Sequence[Row], calendar: Calendar) -> Iterator[Chart]:
    if len(history) < 2:
        return
    x = charts.time_axis(calendar, (row["period"] for row in history), "period")
    tips = [
        charts.time_tip(calendar, "period", "End of"),
        charts.rate_tip("utilisation", "Utilisation"),
        charts.whole_tip("undrawn_amount", "Undrawn"),
    ]
    line = charts.line(charts.value_axis("utilisation"), dots=len(history) <= 24)
    yield Chart(
        "Utilisation",
        f"Balances over limits, at the end of each {calendar.unit}.",
        {"height": 200, "encoding": {"x": x}, "layer": [line, charts.crosshair(tips)]},
        only(history, "period", "utilisation", "undrawn_amount"),
        half_width=True,
    )


def _drawing(drawn: Sequence[Row]) -> Iterator[Chart]:
    if len(drawn) < 2:
        return
    x = charts.age_axis(
        Calendar(1), (row["months_before"] for row in drawn), "months_before"
    )
    x["title"] = "Months before default"
    tips = [
        charts.whole_tip("months_before", "Months before"),
        charts.rate_tip("drawn_share", "Drawn"),
        charts.whole_tip("defaults", "Defaults"),
    ]
    line = charts.line(charts.value_axis("drawn_share"), dots=True)
    yield Chart(
        "Undrawn limit drawn before default",
        "Of what was undrawn so many months earlier. The last point rests on "
        f"{counted(drawn[-1]['defaults'], 'default')}.",
        {"height": 200, "encoding": {"x": x}, "layer": [line, charts.crosshair(tips)]},
        only(drawn, "months_before", "drawn_share", "defaults"),
        half_width=True,
    )


def _rolls(bands: Sequence[Row], calendar: Calendar) -> Iterator[Table]:
    if bands:
        yield Table(
            "Falling behind, by utilisation",
            [
                Column("band", "Limit used"),
                Column("loans", f"Account {calendar.unit}s", whole),
                Column("of_cards", "Of all", percent),
                Column("loan_share", "Fell behind, by accounts", percent),
                Column("amount_share", "By balance", percent),
            ],
            [{**row, "band": row["utilisation_band"][3:]} for row in bands],
            "Of the accounts in the best class, the share that was in a worse one a "
            f"{calendar.unit} later. It pools the latest year of data.",
        )


def _curves(years: Sequence[Row], calendar: Calendar) -> Iterator[Chart]:
    for field, (title, caption) in _CURVES.items():
        cells = [
            {"year": row["year"], "age": row["age"], "bad_share": row[field]}
            for row in years
            if row[field] is not None
        ]
        if any(cell["bad_share"] and cell["age"] for cell in cells):
            chart = vintage_charts.by_year(cells, calendar, title)
            yield replace(chart, caption=f"{caption} {chart.caption}")
