"""Expected loss: its size and range, its parts, its record and its assumptions."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from vintagelab.models.drawing.formats import Calendar, amount, fixed, percent, whole
from vintagelab.models.forecast import ExpectedLoss
from vintagelab.models.forecast.loss import charts, readings
from vintagelab.pipelines.report.parts import Block, Column, Figures, Table, remarks
from vintagelab.pipelines.report.segments import Segment
from vintagelab.pipelines.report.stored import Stored

_LOSSES = (
    Column("loss_12m", "12-month loss", whole),
    Column("loss_lifetime", "Lifetime loss", whole),
)
_HELD = (
    Column("performing_amount", "Performing", whole),
    Column("default_amount", "In default", whole),
)


def findings(result: ExpectedLoss, calendar: Calendar) -> Iterator[str]:
    total = result.weighted.row(0, named=True)
    if not total["performing_amount"] + total["default_amount"]:
        yield "Nothing is outstanding, so no loss is left to expect."
        return
    sentence = (
        f"Expected loss, weighted over the scenarios, is {amount(total['loss_12m'])} "
        f"on defaults so far and in the next 12 months, and "
        f"{amount(total['loss_lifetime'])} over the life of the book of "
        f"{calendar.label(total['period'])}."
    )
    if total["level"]:
        sentence += (
            f" The {total['level']:.0%} range of that is {amount(total['lower'])} to "
            f"{amount(total['upper'])}."
        )
    yield sentence


def cautions(model: Stored[ExpectedLoss]) -> Iterator[str]:
    total = model.result.weighted.row(0, named=True)
    if total["uncovered_amount"] > 0.01 * total["performing_amount"]:
        yield (
            f'Model "{model.name}" understates lifetime loss: '
            f"{amount(total['uncovered_amount'])} outlives the oldest age that it "
            "covers."
        )
    if not model.is_stale:
        for warning in model.result.warnings:
            yield f'Model "{model.name}": {warning}'


def blocks(result: ExpectedLoss, calendar: Calendar) -> Iterator[Block]:
    """A result from an earlier release has no range, paths or back-test."""
    total = result.weighted.row(0, named=True)
    figures = {column.title: column.text(total) for column in _LOSSES}
    if total["level"]:
        ends = f"{whole(total['lower'])} to {whole(total['upper'])}"
        figures[f"Its {total['level']:.0%} range"] = ends
    shown = [_HELD[0], Column("lgd", "Loss given default", percent)]
    yield Figures(figures | {column.title: column.text(total) for column in shown})
    yield from charts.scenarios(result)
    yield from charts.vintages(result)
    yield _by_scenario(result)
    yield from charts.backtest(result)
    yield from _details(result, calendar)


def part_of(result: ExpectedLoss, segment: Segment) -> ExpectedLoss | None:
    """Only its losses and balances are the segment's own. It has no range."""
    own = result.losses_by_segment.filter(
        segment_by=segment.attribute, segment=segment.value
    )
    if own.is_empty():
        return None
    fields = [column.field for column in _LOSSES]
    sums = own.group_by("scenario").agg(pl.sum(*fields))
    scenarios = result.scenarios.drop(fields).join(sums, "scenario")
    part = replace(result, losses=own, scenarios=scenarios)
    total = readings.weighted(part, pl.lit("all")).drop("name")
    return replace(part, weighted=result.weighted.with_columns(*total, level=None))


def blocks_of_part(part: ExpectedLoss) -> Iterator[Block]:
    total = part.weighted.row(0, named=True)
    yield Figures({column.title: column.text(total) for column in (*_LOSSES, *_HELD)})
    yield from charts.scenarios(part)
    yield from charts.vintages(part)


def _by_scenario(result: ExpectedLoss) -> Table:
    rate = Column("nine_quarter_loss_rate", "Nine-quarter loss rate", percent)
    columns = [
        Column("scenario", "Scenario"),
        Column("weight", "Weight", percent),
        Column("peak_multiple", "Hazard multiple", fixed),
        *_LOSSES,
        *[rate] * bool(result.paths.height),
        Column("new_lending_loss", "On new lending", whole),
    ]
    notes = ["Expected loss is no allowance: it has no stages or overlays."]
    if rate in columns:
        notes.append("The loss rate is net write-offs over today's principal.")
    if granted := result.weighted["new_lending_amount"][0]:
        notes.append(f"Only the last column has the {amount(granted)} yet to be lent.")
    rows = readings.by_scenario(result).to_dicts()
    return Table("By scenario", columns, rows, " ".join(notes))


def _details(result: ExpectedLoss, calendar: Calendar) -> Iterator[Table]:
    total = result.weighted.row(0, named=True)
    notes = readings.assumptions(result)
    if total["discount_rate"] and not any("discounted" in note for note in notes):
        notes.append(
            f"Losses are discounted at {percent(total['discount_rate'])} a year."
        )
    yield remarks("What expected loss assumes", [*result.warnings, *notes])
    if total["level"]:
        columns = [
            *_LOSSES,
            Column("lower", f"{total['level']:.0%} range, from", whole),
            Column("upper", "To", whole),
            Column("tail_loss", "Past the oldest age seen", whole),
            Column("undrawn_loss", "On undrawn limits", whole),
        ]
        caption = "Weighted over the scenarios. The range and parts are for life."
        yield Table("Expected loss and its range", columns, [total], caption, True)
    segments = replace(result, losses=result.losses_by_segment)
    for title, part, name in (
        ("Year of granting", result, readings.YEAR),
        ("Segment", segments, pl.format("{}: {}", "segment_by", "segment")),
    ):
        if rows := readings.weighted(part, name).to_dicts():
            columns = [Column("name", title), *_HELD, *_LOSSES]
            yield Table(f"Weighted, by {title.lower()}", columns, rows, folded=True)
    if rows := result.loss_backtest.sort("origin", "horizon_months").to_dicts():
        columns = [
            Column("origin", "From", calendar.label),
            Column("horizon_months", "Months on", whole),
            Column("outstanding_amount", "Owed then", whole),
            Column("expected_amount", "Expected", whole),
            Column("written_off_amount", "Written off", whole),
        ]
        yield Table("Write-offs, expected and seen", columns, rows, folded=True)
