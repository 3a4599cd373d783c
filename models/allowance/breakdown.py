"""Today's allowance as rows: by stage, reason, scenario, overlay, pool and year."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from vintagelab.models.allowance import tables
from vintagelab.models.allowance.valuation.figure import Figure
from vintagelab.models.allowance.valuation.position import Position
from vintagelab.models.allowance.valuation.staging import REASONS, stages_of
from vintagelab.models.forecast.stress.scenarios import Scenario

# The disclosure shows so many years of granting one by one.
_YEARS = 5
# Money has four decimals, so less than this is left over from adding floats.
_CRUMB = 1e-5


def by_stage(today: Position) -> pl.DataFrame:
    book, figure = today.weighted, Figure.of(today)
    undrawn = replace(book, principal=np.zeros_like(book.principal)).totals()[0]
    rows = pl.DataFrame(figure.columns()).with_columns(
        stage=pl.Series(book.stages, dtype=pl.Int32),
        model_allowance=figure.modelled[0],
        undrawn_allowance=undrawn.round(2),
    )
    gross = pl.col("gross_amount")
    return rows.with_columns(
        coverage=pl.when(gross > 0).then(pl.col("allowance") / gross)
    )


def by_pool(today: Position) -> pl.DataFrame:
    book, history = today.weighted, today.fitted.history
    row, state, reason = places = np.nonzero(book.exposure > _CRUMB)
    pools = history.pools.table[today.pool[row]]
    label = pl.concat_str("segment_by", "segment", separator="=").sort_by("segment_by")
    labels = history.pools.labels.group_by("segment_id").agg(
        segments=label.str.join("; ")
    )
    pools = pools.join(labels, "segment_id", "left", maintain_order="left")
    return pl.DataFrame(
        {
            "segment_id": pools["segment_id"],
            "segments": pools["segments"],
            "vintage": history.dates(pools["vintage"].cast(pl.Int64).to_numpy()),
            "term_months": pools["term_months"].replace(0, None),
            "state": np.where(state > today.late, today.late - state, state),
            "reason": pl.Series(REASONS).gather(reason),
            "stage": pl.Series(stages_of(book.standard), dtype=pl.Int32).gather(reason),
            "gross_amount": book.gross[places],
            "exposure_amount": book.exposure[places],
            "loss_rate": book.unit[places],
            "model_allowance": book.allowance[places],
            "overlay_amount": today.overlay[places],
            "is_card": today.fitted.is_card[today.pool[row]],
        }
    )


def by_reason(pools: pl.DataFrame) -> pl.DataFrame:
    sums = pl.sum("gross_amount", "model_allowance", "overlay_amount")
    rows = pools.group_by("stage", "reason").agg(sums)
    return tables.REASONS.frame(rows.sort(pl.col("reason").cast(pl.Enum(REASONS))))


def by_segment(today: Position, pools: pl.DataFrame) -> pl.DataFrame:
    keys = tables.SEGMENTS.key
    rows = pools.join(today.fitted.history.pools.labels, "segment_id").group_by(keys)
    sums = pl.sum("gross_amount", "model_allowance", "overlay_amount")
    return tables.SEGMENTS.frame(rows.agg(sums).sort(keys))


def by_scenario(today: Position, scenarios: Sequence[Scenario]) -> pl.DataFrame:
    book = today.weighted
    return tables.SCENARIOS.from_rows(
        [
            {
                "scenario": scenario.name,
                "ordering": ordering,
                "weight": scenario.weight,
                "model_allowance": replace(book, rates=rates).allowance.sum(),
            }
            for ordering, (scenario, rates) in enumerate(
                zip(scenarios, today.by_scenario, strict=True), 1
            )
        ]
    )


def overlays(today: Position) -> pl.DataFrame:
    return tables.OVERLAYS.from_rows(
        [
            overlay.model_dump(include={"reason", "owner", "expires", "multiple"})
            | {
                "overlay": overlay.name,
                "scope": overlay.scope,
                "is_expired": overlay.has_expired(today.fitted.history),
                "amount": round(float(added.sum()), 2),
            }
            for overlay, added in zip(today.rules.overlays, today.overlays, strict=True)
        ]
    )


def disclosure(today: Position, pools: pl.DataFrame) -> pl.DataFrame:
    history = today.fitted.history
    year = history.as_of.year
    this_year = pl.col("period") * history.months >= 12 * year
    lost = history.pooled.filter(this_year, pl.col("lost_amount") > 0)
    pool = lost["pool"].to_numpy()
    written_off = pl.DataFrame(
        {
            "vintage": history.dates(history.pools.vintage[pool]),
            "is_card": today.fitted.is_card[pool],
            "written_off_amount": lost["lost_amount"],
        }
    ).with_columns(reason=pl.lit("written_off"))
    granted = pl.col("vintage").dt.year()
    label = (
        pl.when("is_card")
        .then(pl.lit("revolving"))
        .when(granted <= year - _YEARS)
        .then(pl.lit("earlier"))
        .otherwise(granted.cast(pl.String))
    )
    rows = pl.concat([pools, written_off], how="diagonal_relaxed")
    sums = rows.group_by(granted=label, quality="reason").agg(
        pl.sum("gross_amount", "written_off_amount").round(2)
    )
    return tables.DISCLOSURE.frame(sums.sort("granted", "quality"))
