"""Economy or underwriting: what the report leads with."""

from collections.abc import Iterator
from functools import partial

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import Calendar, amount, fixed, whole
from vintagelab.models.drivers import Drivers, changes, charts, words
from vintagelab.models.drivers.words import signed
from vintagelab.pipelines.report import stored
from vintagelab.pipelines.report.parts import Block, Column, Notice, Section, Table
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse

_ASSUMPTIONS = {
    "": "Most periods and vintages are like the one before",
    "_if_economy_flat": "The economy has no trend",
    "_if_underwriting_flat": "Underwriting has no trend",
}
_MOST_TOLD = 3


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    fits = stored.read_stored(warehouse, Drivers, "info", segment)
    if not fits:
        return None
    blocks: list[Block] = [words.MEANING]
    for fit in fits:
        blocks += list(fit.opening())[len(fits) == 1 :]
        blocks += _blocks(fit.result)
    lead: list[Block] = []
    for fit in [fit for fit in fits if not fit.is_stale][:1]:
        first = changes.main_changes(fit.result)[0]
        lead = [words.told(fit.result, first), charts.change(fit.result, first)]
    return Section(
        "Economy or underwriting",
        blocks,
        stored.findings(fits, lambda fit: _findings(fit.result)),
        stored.cautions(fits),
        lead=lead,
        for_segment=partial(section, warehouse),
    )


def _findings(fit: Drivers) -> list[str]:
    runs = list(words.findings(fit))[:_MOST_TOLD] or [words.NO_FINDING]
    return [*runs, *(words.told(fit, row) for row in changes.main_changes(fit)[1:])]


def _blocks(fit: Drivers) -> Iterator[Block]:
    calendar = words.calendar_of(fit)
    yield charts.history(fit)
    yield from (charts.effect(fit, factor) for factor in ("period", "vintage"))
    if fit.findings.height:
        yield _runs(fit, calendar)
    yield Notice(words.ASSUMPTION)
    yield _assumptions(changes.main_changes(fit), calendar)


def _runs(fit: Drivers, calendar: Calendar) -> Table:
    mix = [Column("mix_by", "Mix by"), Column("mix", "From the mix", fixed)]
    return Table(
        "The periods and vintages that stand out",
        [
            Column("cause", "Cause"),
            Column("span", "When"),
            Column("multiple", "Multiple", fixed),
            Column("lower", "90% from", fixed),
            Column("upper", "90% to", fixed),
            Column("defaults", "Defaults", whole),
            Column("excess", "Excess defaulted", amount),
            *(mix if fit.findings["mix_by"].count() else []),
        ],
        [
            {
                **run,
                "cause": charts.FACTORS[run["factor"]][0],
                "span": calendar.span(run["first_date"], run["last_date"]),
            }
            for run in fit.findings.sort("rank").to_dicts()
        ],
        "The excess is what has defaulted so far beyond what usual odds would give. "
        "A weak vintage in hard times counts under both.",
    )


def _assumptions(moves: list[Row], calendar: Calendar) -> Table:
    return Table(
        "How far the split moves under another assumption",
        [
            Column("span", "Change"),
            Column("assumption", "If"),
            Column("economy", "Economy", signed),
            Column("underwriting", "Underwriting", signed),
        ],
        [
            {
                "span": calendar.span(move["start_as_of"], move["as_of"]),
                "assumption": assumption,
                **{part: move[part + suffix] for part in changes.FACTOR_OF},
            }
            for move in moves
            for suffix, assumption in _ASSUMPTIONS.items()
        ],
        "In percentage points. Each fits the data equally well, and the first is used.",
    )
