"""The everyday indicators: speeds and losses by date, and early arrears by vintage."""

from collections.abc import Iterator, Sequence
from functools import partial

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.models.drawing.formats import listed, percent
from vintagelab.pipelines.report.measures import (
    Basis,
    granted_basis,
    read_basis,
    undated_cards,
)
from vintagelab.pipelines.report.parts import Block, Column, Figures, Section, Table
from vintagelab.pipelines.report.queries import read
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse

_RATES = {
    "cdr": ("Default rate (CDR)", "New defaults over performing {noun}, a year."),
    "cpr": ("Prepayment rate (CPR)", "Principal paid ahead of schedule, a year."),
    "net_loss": ("Net loss rate", "Losses over opening principal, a year."),
    "severity": ("Loss severity", "The share lost of defaulted loans that closed."),
}
_DAYS = (30, 60, 90)


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    basis = read_basis(warehouse)
    a_year = 12 // (basis.calendar.months or 1)
    history = read(warehouse, "flows/speeds", segment)
    if all(row["cdr"] is None for row in history):
        return None
    now = history[-1]
    known = {name: percent(now[name]) for name in _RATES if now[name] is not None}
    span = basis.calendar.span(now["since"], now["period"])
    granted = granted_basis(warehouse, segment)
    blocks: list[Block] = [
        f"Rates pool the latest year of data ({span}). Defaults, prepayments and net "
        f"loss rest on loans reported at both ends of a {basis.calendar.unit}. "
        "Losses are of principal, before any recovery after a loan closes."
        + _coverage(now, basis)
        * (now["coverage"] != 0 or granted.by_value)
    ]
    if known:
        blocks.append(Figures({_RATES[name][0]: rate for name, rate in known.items()}))
    # A young book's first, part-year points would set the scale for all the rest.
    drawn = history[a_year - 1 :] if len(history) > 2 * a_year else history
    blocks += _trends(drawn, basis)
    _, is_ageless = undated_cards(warehouse)
    if not is_ageless:
        years = read(warehouse, "flows/early_arrears", segment)
        blocks += _by_year(years, granted)
    return Section(
        "Indicators",
        blocks,
        list(_findings(now, basis)),
        for_segment=partial(section, warehouse),
    )


def _coverage(now: Row, basis: Basis) -> str:
    if not basis.by_value or now["coverage"] in (None, 1):
        return ""
    needs = " Prepayment needs a loan's term, interest rate and balances"
    if not now["coverage"]:
        return f"{needs}, and no loan has them all."
    return f"{needs}: {percent(now['coverage'])} of performing loans have them."


def _findings(now: Row, basis: Basis) -> Iterator[str]:
    if now["cdr"] is None:
        return
    verbs = {"cdr": "defaulted", "cpr": "prepaid"}
    rates = [
        f"{verb} at {percent(now[name])} a year"
        for name, verb in verbs.items()
        if now[name] is not None
    ]
    span = basis.calendar.span(now["since"], now["period"])
    yield f"Performing {basis.noun} {listed(rates)} ({span})."


def _trends(history: Sequence[Row], basis: Basis) -> Iterator[Chart]:
    calendar = basis.calendar
    x = charts.time_axis(calendar, (row["period"] for row in history), "period")
    for field, (title, caption) in _RATES.items():
        if sum(row[field] is not None for row in history) < 2:
            continue
        tips = [
            charts.time_tip(calendar, "period", "Year to"),
            charts.rate_tip(field, title),
        ]
        line = charts.line(charts.value_axis(field), dots=len(history) <= 24)
        layers = [line, charts.crosshair(tips)]
        yield Chart(
            title,
            f"{caption.format(noun=basis.noun)} Each point pools up to a year.",
            {"height": 200, "encoding": {"x": x}, "layer": layers},
            history,
            half_width=True,
        )


def _by_year(years: Sequence[Row], basis: Basis) -> Iterator[Table]:
    rates = [
        Column("fpd", "First-payment default", percent),
        *(Column(f"ever_{d}", f"Ever {d}+ at 12 months", percent) for d in _DAYS),
    ]
    rates = [rate for rate in rates if any(y[rate.field] is not None for y in years)]
    if rates:
        yield Table(
            "Early arrears by year of granting",
            [Column("year", "Year"), *rates],
            years,
            "First-payment default is the share of loans over 30 days late by their "
            f"second month. Ever 30+ is the share of {basis.noun} granted that has "
            "been over 30 days late. A dash means too young, or not seen at that age.",
        )
