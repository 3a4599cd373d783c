"""Expected loss summed from pools to vintages and segments."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from vintagelab.models.forecast.engine.book_loss import BookLoss
from vintagelab.models.forecast.engine.fitted import Fitted
from vintagelab.models.forecast.loss import shared_out, tables
from vintagelab.models.forecast.loss.scenario import ScenarioLoss
from vintagelab.models.frames import Frame
from vintagelab.models.shared.arrays import Floats

_LOSSES = ("loss_12m", "loss_lifetime")
_SUMS = ("performing_amount", "default_amount", *_LOSSES)


def by_vintage(fitted: Fitted, runs: Sequence[ScenarioLoss]) -> pl.DataFrame:
    rows = _by_pool(fitted, runs).group_by("scenario", "vintage", maintain_order=True)
    order = pl.col("scenario").cast(pl.Enum([run.scenario.name for run in runs]))
    return tables.LOSSES.frame(rows.agg(pl.sum(*_SUMS)).sort(order, "vintage"))


def by_segment(
    fitted: Fitted, runs: Sequence[ScenarioLoss], segments: Frame
) -> tuple[pl.DataFrame, list[str]]:
    """The rows, or a sentence on why there are none."""
    labels, table = fitted.history.pools.labels, tables.SEGMENT_LOSSES
    if labels.height or segments is None:
        keys = table.key
        rows = _by_pool(fitted, runs).join(labels, "segment_id", maintain_order="left")
        return table.frame(rows.group_by(keys).agg(pl.sum(*_SUMS)).sort(keys)), []
    if not shared_out.add_up_to_book(segments, by_vintage(fitted, runs[:1])):
        return table.frame(), [
            "There are no losses by segment, since the segments' balances are not "
            "those of this book on this date."
        ]
    parts = shared_out.read_segments(segments, fitted.history)
    return pl.concat(table.frame(_shared(fitted, run, parts)) for run in runs), []


def rates(fitted: Fitted, baseline: BookLoss) -> dict[str, float]:
    """The book's means, over the principal that each applies to."""
    live, severity, amounts = fitted.live, fitted.severity, baseline.by_pool
    worth, waiting = fitted.discounted
    new = (severity.lost[:, 0] * (1 - worth) + waiting).clip(0, 1)

    def mean(values: Floats, weight: Floats) -> float:
        return float(
            values[live] @ weight / weight.sum() if weight.any() else values.mean()
        )

    lgd, held = mean(new, amounts["future_default_amount"]), amounts["default_amount"]
    owed = held + amounts["performing_amount"]
    return {
        "lgd": lgd,
        "lgd_in_default": baseline.in_default.sum() / held.sum() if held.any() else lgd,
        "discount_rate": mean(fitted.discount_rate, owed),
        "recoverable_amount": severity.recoveries.to_come.sum(),
    }


def _by_pool(fitted: Fitted, runs: Sequence[ScenarioLoss]) -> pl.DataFrame:
    pools = fitted.history.pools
    keys = pl.DataFrame(
        {
            "segment_id": pools.table["segment_id"].gather(fitted.live),
            "vintage": fitted.history.dates(pools.vintage[fitted.live]),
        }
    )
    return pl.concat(
        keys.with_columns(
            scenario=pl.lit(run.scenario.name),
            **{name: pl.Series(run.loss.by_pool[name]) for name in _SUMS},
        )
        for run in runs
    )


def _shared(fitted: Fitted, run: ScenarioLoss, parts: pl.DataFrame) -> pl.DataFrame:
    history, loss = fitted.history, run.loss
    row = np.searchsorted(history.vintages, history.pools.vintage[fitted.live])
    cell = history.pool_term[fitted.live], row

    def by_cell(amounts: Floats) -> Floats:
        sums = np.zeros(history.shape[:2])
        np.add.at(sums, cell, amounts)
        return sums

    losses = {name: by_cell(loss.by_pool[name] - loss.in_default) for name in _LOSSES}
    held = by_cell(loss.in_default) / np.maximum(
        by_cell(loss.by_pool["default_amount"]), 1e-9
    )
    return shared_out.share_out(parts, losses, held).with_columns(
        scenario=pl.lit(run.scenario.name)
    )
