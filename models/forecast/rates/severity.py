"""Loss given default, by pool and net of recoveries."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError, NotEnoughData, check_choice
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.economy.link import Counts, Link
from vintagelab.models.forecast.rates.attributes import segment_multiples
from vintagelab.models.forecast.rates.links import Economy
from vintagelab.models.forecast.rates.recoveries import Recoveries, fit_recoveries
from vintagelab.models.forecast.rates.workouts import (
    Workouts,
    default_stage,
    fit_workouts,
)
from vintagelab.models.shared.arguments import check_fraction
from vintagelab.models.shared.arrays import Floats, Mask

Lgd = float | Mapping[str, Mapping[str, float]] | None


@dataclass(frozen=True)
class Severity:
    """Arrays are by pool, and some then by the stages of `Workouts`."""

    workouts: Workouts
    recoveries: Recoveries
    lost: Floats
    """The share of a default that is written off, in the long run."""
    cured: Floats
    recovered: Floats
    """The share of a write-off that comes back."""
    is_given: Mask
    link: Link

    def discounted(self, growth: Floats) -> tuple[Floats, Floats]:
        """By pool, at a period's `growth`: `recovered`, and the cost of a slow sale.

        Both are worth what they are at the date of default.
        """
        rates, place = np.unique(growth, return_inverse=True)
        worth = rates[:, None] ** -np.arange(len(self.recoveries.timing))
        waiting = self.workouts.sold[0] * (1 - worth @ self.workouts.timing[0])
        return (
            self.recovered * (worth @ self.recoveries.timing)[place],
            waiting[place] * ~self.is_given,
        )


def fit_severity(
    history: History, lgd: Lgd, recovered: pl.DataFrame | None, economy: Economy
) -> Severity:
    """A cure counts once: as no loss here, with its principal at risk again.

    A given `lgd` is taken to allow for cures and recoveries already.
    """
    pools, workouts = history.pools, fit_workouts(history)
    given = _given(history, lgd)
    is_given = ~np.isnan(given)
    if not workouts.is_measured and not is_given.all():
        raise NotEnoughData(
            "No default on the tape has ended in a loss, so it gives no loss given "
            "default. Set lgd, such as lgd = 0.45."
        )
    multiple, link = np.ones(len(pools)), Link()
    if not is_given.all():
        multiple, link = _multiples(history, economy)
    lost = np.minimum(multiple[:, None] * workouts.lost, 1)
    cured = np.minimum(workouts.cured, 1 - lost)
    recoveries = fit_recoveries(history, recovered)
    return Severity(
        workouts,
        recoveries,
        np.where(is_given[:, None], given[:, None], lost),
        cured * ~is_given[:, None],
        recoveries.share[pools.combination] * ~is_given,
        is_given,
        link,
    )


def check_lgd(lgd: Lgd) -> None:
    if not isinstance(lgd, Mapping):
        return None if lgd is None else check_fraction("lgd", lgd)
    if len(lgd) != 1 or not all(isinstance(one, Mapping) for one in lgd.values()):
        raise ModelError(
            "lgd must be a number, or give those of one attribute's segments, as in "
            "lgd = { product = { car = 0.4, card = 0.8 } }."
        )
    for shares in lgd.values():
        for segment, share in shares.items():
            check_fraction(f"lgd of {segment}", share)
    return None


def _given(history: History, lgd: Lgd) -> Floats:
    """By pool. NaN where the tape is to say."""
    pools = history.pools
    if not isinstance(lgd, Mapping):
        return np.full(len(pools), np.nan if lgd is None else float(lgd))
    ((attribute, shares),) = lgd.items()
    check_choice("segment attribute of lgd", attribute, list(pools.attributes))
    for segment in shares:
        check_choice(attribute, segment, sorted(set(pools.attributes[attribute])))
    labels = pools.labels_of(attribute)
    return labels.replace_strict(
        dict(shares), default=np.nan, return_dtype=pl.Float64
    ).to_numpy()


def _multiples(history: History, economy: Economy) -> tuple[Floats, Link]:
    """From the share lost of the principal that has left default or been lost."""
    pools, rows = history.pools, history.pooled
    in_default = pl.col("from_stage").is_between(-100, -1)
    rows = rows.filter(in_default | pl.col("is_new_default"))
    source, target = map(default_stage, (rows["from_stage"], rows["to_stage"]))
    started = np.where(source, rows["opening_amount"], rows["default_amount"])
    lost = rows["lost_amount"].to_numpy() / history.default_size
    ended = (started - rows["closing_amount"].to_numpy() * (target > 0)).clip(0)
    ended = np.maximum(ended / history.default_size, lost)
    pool, period = rows["pool"].to_numpy(), rows["period"].to_numpy().astype(np.int64)
    # Losses are compared within a year, as the segments' shares of them change.
    year = (period - period.min()) * history.months // 12
    segment = segment_multiples(pools, pools.combination[pool], year, lost, ended)
    multiple, used = segment[pools.combination], ended > 0
    expected = (ended * multiple[pool])[used]
    expected *= lost.sum() / expected.sum()
    counts = Counts(pools.vintage[pool][used], period[used], lost[used], expected)
    link = economy.severity_link(counts)
    effect = link.effect(counts.vintage, counts.period)
    return multiple, link.about(np.log(np.average(np.exp(effect), weights=expected)))
