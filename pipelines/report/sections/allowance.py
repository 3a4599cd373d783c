"""The allowance: its stages, overlays and movements, and the vintage disclosure."""

from collections.abc import Iterator

import polars as pl

from vintagelab.models.allowance import Allowance, charts
from vintagelab.models.drawing.formats import amount, day, percent, whole
from vintagelab.pipelines.report import stored
from vintagelab.pipelines.report.parts import (
    Block,
    Column,
    Figures,
    Section,
    Table,
    remarks,
)
from vintagelab.warehouse import Warehouse

_STANDARDS = {"ifrs9": "IFRS 9", "cecl": "CECL"}
_REASONS = {
    "performing": "Performing",
    "riskier": "Riskier than when granted",
    "forborne": "Forborne",
    "arrears": "Over 30 days late",
    "default": "In default",
}
_GROSS = Column("gross_amount", "Principal", whole)
_MODEL = Column("model_allowance", "The model", whole)
_OVERLAYS = Column("overlay_amount", "Overlays", whole)
_RECOVERABLE = Column("recoverable_amount", "Less recoveries to come", whole)
_TOTALS = (
    Column("allowance", "Allowance", whole),
    Column("coverage", "Coverage", percent),
)
_STAGE = pl.format("Stage {}", "stage").fill_null(charts.stage_name(None))
_COVERAGE = pl.when(pl.col("gross_amount") > 0).then(
    pl.col("allowance") / pl.col("gross_amount")
)


def section(warehouse: Warehouse) -> Section | None:
    models = stored.read_stored(warehouse, Allowance, "info")
    shown: list[Block] = []
    for model in models:
        info = model.result.info.row(0, named=True)
        title = f"Under {_STANDARDS[info['standard']]}, at {day(info['as_of'])}"
        title += ", locked" * bool(info["is_locked"])
        shown += model.opening(stored.named(title, model, models))
        shown += blocks(model.result)
    if not shown:
        return None
    findings = stored.findings(models, lambda model: [finding(model.result)])
    return Section("The allowance", shown, findings, stored.cautions(models))


def finding(result: Allowance) -> str:
    info = result.info.row(0, named=True)
    text = f"The allowance under {_STANDARDS[info['standard']]} is "
    text += f"{amount(info['allowance'])} at {day(info['as_of'])}"
    if info["gross_amount"]:
        text += f", or {percent(info['allowance'] / info['gross_amount'])} of principal"
    if overlay := info["overlay_amount"]:
        verb = "add" if overlay > 0 else "take off"
        text += f", after overlays that {verb} {amount(abs(overlay))}"
    if info["since"]:
        text += (
            f". It was {amount(info['opening_allowance'])} at {day(info['since'])}"
            + ", as worked out now" * (not info["is_opening_reported"])
            + f", and the {'charge' if info['charge'] >= 0 else 'release'} since is "
            + amount(abs(info["charge"]))
        )
    return f"{text}."


def blocks(result: Allowance) -> Iterator[Block]:
    info, stages = result.info.row(0, named=True), _stages(result)
    total = stages.rows[-1]
    figures = {c.title: c.text(total) for c in (*_TOTALS, _MODEL, _OVERLAYS)}
    if info["since"]:
        figures["The period's charge"] = whole(info["charge"])
    yield Figures(figures)
    yield stages
    yield from charts.movements(result)
    yield from _overlays(result)
    yield from _parts(result)
    yield from _movements(result, "amount", "Movements of the allowance")
    yield from _movements(result, "gross_amount", "Movements of principal")
    yield from _disclosure(result)
    yield remarks("What the allowance assumes", info["assumptions"].splitlines())


def _stages(result: Allowance) -> Table:
    rows = result.stages.sort("stage").with_columns(name=_STAGE).drop("stage")
    if is_staged := rows.height > 1:
        total = rows.select(pl.exclude("name").sum(), name=pl.lit("Total"))
        rows = pl.concat([rows, total]).with_columns(coverage=_COVERAGE)
    columns = [
        Column("name", "Stage" if is_staged else "Book"),
        _GROSS,
        _MODEL,
        _OVERLAYS,
    ]
    columns += [_RECOVERABLE] * bool(rows["recoverable_amount"].sum())
    caption = "A calculation for accountants to review. It claims no compliance."
    title = "Allowance by stage" if is_staged else "Allowance in its parts"
    return Table(title, [*columns, *_TOTALS], rows.to_dicts(), caption)


def _overlays(result: Allowance) -> Iterator[Table]:
    columns = [
        Column("overlay", "Overlay"),
        Column("scope", "Applies to"),
        Column("reason", "Reason"),
        Column("owner", "Owner"),
        Column("expires", "Expires", day),
        Column("amount", "Amount", whole),
    ]
    caption = "What management adds to the model's figure."
    caption += (
        " One that has expired adds nothing." * result.overlays["is_expired"].any()
    )
    if rows := result.overlays.sort("overlay").to_dicts():
        yield Table("Overlays", columns, rows, caption)


def _parts(result: Allowance) -> Iterator[Table]:
    """What is to be recovered of past write-offs belongs to none of these rows."""
    amounts, reason = [_GROSS, _MODEL, _OVERLAYS], pl.col("reason")
    reasons = result.reasons.sort(reason.cast(pl.Enum(list(_REASONS))))
    columns = [Column("reason", "Reason"), *amounts]
    if is_staged := reasons["stage"].count() > 0:
        columns.insert(0, Column("name", "Stage"))
    if rows := reasons.with_columns(reason.replace(_REASONS), name=_STAGE).to_dicts():
        title = "Reasons for the stages" if is_staged else "Allowance by credit quality"
        yield Table(title, columns, rows, folded=True)

    segments = result.segments.sort("segment_by", "segment", "stage").with_columns(
        segment=pl.format("{}: {}", "segment_by", "segment"), name=_STAGE
    )
    columns = [Column("segment", "Segment"), *[Column("name", "Stage")] * is_staged]
    if rows := segments.to_dicts():
        yield Table("Allowance by segment", [*columns, *amounts], rows, folded=True)

    columns = [Column("scenario", "Scenario"), Column("weight", "Weight", percent)]
    if len(rows := result.scenarios.sort("ordering").to_dicts()) > 1:
        yield Table("Allowance by scenario", [*columns, _MODEL], rows, folded=True)


def _movements(result: Allowance, field: str, title: str) -> Iterator[Table]:
    if result.movements.is_empty():
        return
    lines = result.movements.sort("ordering", "stage").with_columns(name=_STAGE)
    wide = lines.pivot("name", index="movement", values=field)
    stages = wide.columns[1:]
    is_end = pl.col("movement").is_in(["opening", "closing"])
    rows = [
        row | {"movement": charts.movement_name(row["movement"])}
        for row in wide.filter(is_end | pl.any_horizontal(pl.col(stages) != 0))
        .with_columns(Total=pl.sum_horizontal(stages).round(2))
        .to_dicts()
    ]
    shown = [*stages, "Total"] if stages[1:] else ["Total"]
    columns = [Column("movement", "Movement"), *(Column(s, s, whole) for s in shown)]
    since, as_of = result.info["since", "as_of"].row(0)
    yield Table(title, columns, rows, f"From {day(since)} to {day(as_of)}.", True)


def _disclosure(result: Allowance) -> Iterator[Table]:
    cells = result.disclosure
    if cells.is_empty():
        return
    # The newest year first, then `earlier` and `revolving`.
    years = sorted(
        set(cells["granted"]), key=lambda y: -int(y) if y.isdigit() else ord(y[0])
    )
    lines = [
        *(
            (name, "gross_amount", cells.filter(quality=q))
            for q, name in _REASONS.items()
        ),
        ("All principal", "gross_amount", cells),
        (f"Written off in {result.info['as_of'][0].year}", "written_off_amount", cells),
    ]
    rows = [
        {"name": name, "total": part[field].sum()}
        | {year: part.filter(granted=year)[field].sum() for year in years}
        for name, field, part in lines
        if part.height
    ]
    columns = [Column(year, year.capitalize(), whole) for year in (*years, "total")]
    caption = "Principal by credit quality and year of granting. Write-offs are gross."
    yield Table(
        "Vintage disclosure", [Column("name", "Quality"), *columns], rows, caption, True
    )
