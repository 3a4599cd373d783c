"""The stress paths, the link to the economy, and what each series costs."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import polars as pl

from vintagelab.models.drawing.formats import (
    Calendar,
    amount,
    fixed,
    number,
    percent,
    whole,
)
from vintagelab.models.forecast import ExpectedLoss
from vintagelab.models.forecast.loss import charts, readings
from vintagelab.pipelines.report.parts import Block, Column, Heading, Table

_SCENARIO = Column("scenario", "Scenario")


def findings(result: ExpectedLoss) -> Iterator[str]:
    ranked = readings.by_scenario(result).sort("loss_lifetime", maintain_order=True)
    least, most = ranked.row(0, named=True), ranked.row(-1, named=True)
    rates = [row["nine_quarter_loss_rate"] for row in (most, least)]
    if None not in rates and most["loss_lifetime"] > 1.001 * least["loss_lifetime"]:
        yield (
            f'The costliest scenario, "{most["scenario"]}", loses '
            f"{amount(most['loss_lifetime'])}, and {percent(rates[0])} of principal in "
            f'nine quarters, against {percent(rates[1])} in "{least["scenario"]}".'
        )
    yield from readings.reverse_tests(result)


def blocks(result: ExpectedLoss, calendar: Calendar, heading: str) -> Iterator[Block]:
    if not (paths := list(charts.paths(result))):
        return
    yield Heading(heading)
    yield from paths
    links = readings.links(result)
    if links.height:
        yield f"How the economy moves this book: {' '.join(links['sentence'])}"
    yield from islice(charts.causes(result), 1)
    yield from readings.reverse_tests(result)
    yield _paths(result, calendar)
    if links.height:
        columns = [
            Column("sentence", "Link"),
            Column("coefficient", "Coefficient", number),
            Column("std_error", "Standard error", number),
            Column("multiple", "Multiple", partial(fixed, places=3)),
            Column("source", "Source"),
        ]
        yield Table("The link to the economy", columns, links.to_dicts(), folded=True)
    if rows := result.causes.sort("scenario", "ordering").to_dicts():
        columns = [
            _SCENARIO,
            Column("cause", "Cause"),
            Column("loss_lifetime", "Lifetime loss", whole),
        ]
        yield Table("Loss by macro series", columns, rows, folded=True)


def _paths(result: ExpectedLoss, calendar: Calendar) -> Table:
    columns = [
        _SCENARIO,
        Column("quarters_ahead", "Quarters ahead", whole),
        Column("period", "To the end of", calendar.label),
        Column("outstanding_amount", "Outstanding", whole),
        Column("late_amount", "Over 30 days late", whole),
        Column("npl_ratio", "NPL ratio", percent),
        Column("new_default_amount", "Defaults", whole),
        Column("written_off_amount", "Write-offs", whole),
        Column("recovered_amount", "Recoveries", whole),
        Column("loss_rate", "Loss rate so far", percent),
    ]
    is_shown = pl.col("quarters_ahead") <= readings.PATH_QUARTERS
    rows = result.by_quarter().filter(is_shown).to_dicts()
    caption = "Today's book runs off, with no new lending. Nothing is discounted."
    return Table("Stress paths by quarter", columns, rows, caption, folded=True)
