"""The losses to come: vintage curves continued, their back-test, and expected loss."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import polars as pl

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import (
    Calendar,
    amount,
    counted,
    fixed,
    percent,
    whole,
)
from vintagelab.models.forecast import Curves, ExpectedLoss, charts
from vintagelab.pipelines.report import stored
from vintagelab.pipelines.report.parts import (
    Block,
    Column,
    Figures,
    Notice,
    Section,
    Table,
)
from vintagelab.pipelines.report.segments import Segment
from vintagelab.pipelines.report.stored import Stored
from vintagelab.warehouse import Warehouse

_LOSSES = (
    Column("loss_12m", "12-month loss", whole),
    Column("loss_lifetime", "Lifetime loss", whole),
)
_HELD = (
    Column("performing_amount", "Performing", whole),
    Column("default_amount", "In default", whole),
)
_TITLE = "Forecasts"


def section(warehouse: Warehouse) -> Section | None:
    losses = stored.read_stored(warehouse, ExpectedLoss, "weighted")
    curves = stored.read_stored(warehouse, Curves, "info")
    if not losses and not curves:
        return None
    calendar = Calendar(warehouse.value("select months_per_period from meta.policy"))
    blocks: list[Block] = []
    cautions = []
    for model in losses:
        blocks += model.opening(_named("Expected loss", model, losses))
        blocks += _losses(model.result)
        total = model.result.weighted.row(0, named=True)
        if total["uncovered_amount"] > 0.01 * total["performing_amount"]:
            cautions.append(
                f'Model "{model.name}" understates lifetime loss: '
                f"{amount(total['uncovered_amount'])} outlives the oldest age that it "
                "covers."
            )
    for fit in curves:
        blocks += fit.opening(_named("Vintage curves, continued", fit, curves))
        blocks += _curves(fit.result, calendar)
    findings = stored.findings(
        losses, lambda m: _findings(m.result.weighted.to_dicts(), _when(m, calendar))
    )
    findings += stored.findings(curves, lambda m: _outlook(m.result, calendar))
    variant = partial(_of_segment, losses, calendar)
    return Section(_TITLE, blocks, findings, cautions, for_segment=variant)


def _of_segment(
    models: Sequence[Stored[ExpectedLoss]], calendar: Calendar, segment: Segment
) -> Section | None:
    """A segment's part of the expected loss. Curves are of the whole book alone."""
    blocks: list[Block] = []
    totals = {}
    for model in models:
        own = model.result.losses_by_segment.filter(
            segment_by=segment.attribute, segment=segment.value
        )
        if own.is_empty():
            continue
        part = _part(model.result, own)
        totals[model.name] = charts.weighted(part, pl.lit("all")).to_dicts()
        shown = [*_LOSSES, *_HELD]
        blocks += model.opening(_named("Expected loss", model, models))
        blocks.append(Figures({c.title: c.text(totals[model.name][0]) for c in shown}))
        blocks += [*charts.scenarios(part), *charts.vintages(part)]
    findings = stored.findings(
        models, lambda m: _findings(totals.get(m.name, []), _when(m, calendar))
    )
    return Section(_TITLE, blocks, findings) if blocks else None


def _part(result: ExpectedLoss, losses: pl.DataFrame) -> ExpectedLoss:
    sums = losses.group_by("scenario").agg(pl.sum(*(c.field for c in _LOSSES)))
    scenarios = result.scenarios.drop(c.field for c in _LOSSES).join(sums, "scenario")
    return replace(result, losses=losses, scenarios=scenarios)


def _named(title: str, model: Stored[Any], models: Sequence[object]) -> str:
    return f"{title}: {model.name}" if len(models) > 1 else title


def _when(model: Stored[ExpectedLoss], calendar: Calendar) -> str:
    """A model may read the book as it stood before the report's date."""
    return calendar.label(model.result.weighted["period"][0])


def _findings(totals: Sequence[Row], when: str) -> Iterator[str]:
    for total in totals:
        if not total["performing_amount"] + total["default_amount"]:
            yield "Nothing is outstanding, so no loss is left to expect."
            continue
        yield (
            "Expected loss, weighted over the scenarios, is "
            f"{amount(total['loss_12m'])} on defaults so far and in the next 12 "
            f"months, and {amount(total['loss_lifetime'])} over the life of the book "
            f"of {when}."
        )


def _outlook(result: Curves, calendar: Calendar) -> Iterator[str]:
    last = result.curves.filter("chosen").sort("age").unique("vintage", keep="last")
    if last.is_empty():
        return
    # A triangle may come with no weights.
    size = pl.lit(1.0) if last["granted"].has_nulls() else pl.col("granted")
    shares = (
        last.sort("vintage")
        .with_columns(size=size)
        .select((pl.col("latest", "forecast") * pl.col("size")).sum() / pl.sum("size"))
    )
    latest, final = shares.row(0)
    yield (
        f"In the {counted(last.height, 'vintage')} still maturing in "
        f"{calendar.label(result.info['period'][0])}, {percent(latest)} of the "
        f"{result.info['measure'][0]} granted had defaulted. The forecast takes that "
        f"to {percent(final)}."
    )


def _losses(result: ExpectedLoss) -> Iterator[Block]:
    total = result.weighted.row(0, named=True)
    scenarios = result.scenarios.sort("ordering").to_dicts()
    shown = [*_LOSSES, _HELD[0], Column("lgd", "Loss given default", percent)]
    yield Figures({column.title: column.text(total) for column in shown})
    notes = total["assumptions"].splitlines()
    if rate := total["discount_rate"]:
        notes.append(f"Losses are discounted at {percent(rate)} a year.")
    yield Notice(" ".join(notes))
    yield from charts.scenarios(result)
    yield from charts.vintages(result)
    columns = [
        Column("scenario", "Scenario"),
        Column("weight", "Weight", percent),
        Column("peak_multiple", "Hazard multiple", fixed),
        *_LOSSES,
        Column("new_lending_loss", "On new lending", whole),
    ]
    caption = (
        "These figures are inputs to CECL or IFRS 9 work, and no allowance under "
        "either."
    )
    if total["new_lending_amount"]:
        caption = (
            "A crisis strikes every live loan. A build-up strikes only the "
            f"{amount(total['new_lending_amount'])} assumed yet to be granted, whose "
            f"loss is in the last column alone. {caption}"
        )
    yield Table("By scenario", columns, scenarios, caption)

    segments = replace(result, losses=result.losses_by_segment)
    for title, part, name in (
        ("Year of granting", result, charts.YEAR),
        ("Segment", segments, pl.format("{}: {}", "segment_by", "segment")),
    ):
        if rows := charts.weighted(part, name).to_dicts():
            columns = [Column("name", title), *_HELD, *_LOSSES]
            yield Table(f"Weighted, by {title.lower()}", columns, rows, folded=True)


def _curves(result: Curves, calendar: Calendar) -> Iterator[Block]:
    info = result.info.row(0, named=True)
    reason = {
        "back-test": f"which missed least from {counted(info['origins'], 'past date')}",
        "given": "as the config asks",
        "no back-test": "as there is no back-test to choose by",
    }[info["chosen_by"]]
    yield (
        f"The share of {info['measure']} granted that has ever defaulted, and its "
        f"forecast. The method is “{charts.METHOD_NAMES[info['method']]}”, {reason}. "
        + " ".join(info["assumptions"].splitlines())
    )
    yield from charts.curves(result)
    ahead = result.curves.filter("chosen").sort("vintage", "age")
    if last := ahead.unique("vintage", keep="last", maintain_order=True).to_dicts():
        columns = [
            Column("vintage", "Vintage", calendar.label),
            Column("latest", "So far", percent),
            Column("forecast", "Final", percent),
            Column("lower", "From", percent),
            Column("upper", "To", percent),
        ]
        yield Table("Every live vintage", columns, last, folded=True)

    yield from charts.backtest(result)
    ranked = result.backtest.sort("horizon_months", "mean_absolute_error", "method")
    named = ranked.with_columns(pl.col("method").replace(charts.METHOD_NAMES))
    if scores := named.to_dicts():
        columns = [
            Column("method", "Method"),
            Column("horizon_months", "Months ahead", whole),
            Column("forecasts", "Forecasts", whole),
            Column("mean_absolute_error", "Mean miss", percent),
            Column("bias", "Bias", percent),
            Column("coverage", f"Inside the {info['level']:.0%} interval", percent),
        ]
        yield Table("Back-test scores", columns, scores, folded=True)
