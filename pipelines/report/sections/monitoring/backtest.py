"""Predicted default probabilities against what happened."""

from collections.abc import Sequence
from functools import partial

from vintagelab.models.backtest import Backtest, charts
from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import (
    Calendar,
    counted,
    fixed,
    listed,
    percent,
    whole,
)
from vintagelab.pipelines.report import stored
from vintagelab.pipelines.report.parts import Block, Column, Figures, Section, Table
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse

_INTRODUCTION = (
    "Each loan's predicted PD is set against whether it defaulted in its first 12 "
    "months. A light is amber when so many defaults would come by chance less than "
    "1 time in 20, and red at 1 in 1,000. It does not flag a PD that is too high."
)


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    models = stored.read_stored(warehouse, Backtest, "overall", segment)
    if not models:
        return None
    months = warehouse.value("select months_per_period from meta.policy")
    calendar = Calendar(months)
    blocks: list[Block] = [_INTRODUCTION]
    findings: list[str] = []
    attention: list[str] = []
    for model in models:
        result = model.result
        overall = result.overall.row(0, named=True)
        grades = result.grades.sort("predicted_pd", "grade").to_dicts()
        vintages = result.vintages.sort("vintage").to_dicts()
        if len(models) > 1 or model.is_stale:
            blocks += model.opening()
        blocks += [_figures(overall), *charts.grades(result)]
        blocks.append(_table("Grade", overall, grades))
        blocks += charts.vintages(result, calendar)
        if not segment and (parts := stored.read_segments(warehouse, model)):
            rows = [
                part.overall.row(0, named=True) | {"segment": each.label}
                for each, part in parts.items()
            ]
            blocks.append(_table("Segment", overall, rows))
        if not model.is_stale:
            # Only the latest year's vintages can call for attention.
            current = [overall, *grades, *vintages[-12 // months :]]
            is_red = any(row["light"] == "red" for row in current)
            told = attention if is_red or overall["light"] == "amber" else findings
            named = f'Model "{model.name}": ' * (len(models) > 1)
            told.append(named + _finding(overall, grades, vintages, calendar))
    variant = partial(section, warehouse)
    return Section("PD back-test", blocks, findings, (), attention, for_segment=variant)


def _finding(
    overall: Row, grades: Sequence[Row], vintages: Sequence[Row], calendar: Calendar
) -> str:
    verdict = {
        "red": "Predicted PDs are too low",
        "amber": "Predicted PDs may be too low",
        "green": "Predicted PDs are not too low overall",
    }[overall["light"]]
    text = (
        f"{verdict}: {percent(overall['default_rate'])} of loans defaulted within 12 "
        f"months, against {percent(overall['predicted_pd'])} predicted."
    )
    if red := [str(row["grade"]) for row in grades if row["light"] == "red"]:
        text += f" The light is red for grade{'s' * (len(red) > 1)} {listed(red, 8)}."
    if late := [row["vintage"] for row in vintages if row["light"] == "red"]:
        text += (
            f" It is red for {len(late)} of {counted(len(vintages), 'vintage')}, most "
            f"recently {calendar.label(late[-1])}."
        )
    return text


def _p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else fixed(p, 3)


def _figures(overall: Row) -> Figures:
    shown = [
        Column("loans", "Loans with a full year", whole),
        Column("auc", "AUC", partial(fixed, places=3)),
        Column("brier", "Brier score", partial(fixed, places=4)),
        Column("hosmer_lemeshow_p", "Hosmer-Lemeshow p", _p_value),
    ]
    return Figures({column.title: column.text(overall) for column in shown})


def _table(by: str, overall: Row, groups: Sequence[Row]) -> Table:
    columns = [
        Column(by.lower(), by),
        Column("loans", "Loans", whole),
        Column("predicted_pd", "Predicted", percent),
        Column("default_rate", "Observed", percent),
        Column("binomial_p", "Binomial p", _p_value),
        Column("jeffreys_p", "Jeffreys p", _p_value),
        Column("light", "Light"),
    ]
    rows = [{**g, "light": g["light"] + ", thin" * g["is_thin"]} for g in groups]
    caption = "The light takes defaults to be independent."
    if overall["correlation"]:
        caption = (
            f"The light allows an asset correlation of {overall['correlation']:g}."
        )
    return Table(f"By {by.lower()}", columns, rows, caption)
