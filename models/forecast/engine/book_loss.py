"""What today's book, and the lending still to come, will lose under an outlook."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import convolve

from vintagelab.models.forecast.engine.fitted import Fitted
from vintagelab.models.forecast.engine.run_off import Holdings, Outlook
from vintagelab.models.forecast.engine.valuation import Flows, in_default, value
from vintagelab.models.shared.arrays import Floats, sums


@dataclass(frozen=True)
class BookLoss:
    by_pool: dict[str, Floats]
    """For the live pools, by the names of the result's columns."""
    in_default: Floats
    """By live pool: the part of either loss that is on principal in default today."""
    by_period: dict[str, Floats]
    """Likewise, by period ahead from 0."""

    @property
    def lifetime(self) -> float:
        return float(self.by_pool["loss_lifetime"].sum())


def book_loss(fitted: Fitted, outlook: Outlook) -> BookLoss:
    pool, states = fitted.live, fitted.performing
    performing, defaulted = np.split(fitted.principal[pool], [states], axis=1)
    curing = (defaulted * fitted.severity.cured[pool, 1:]).sum(axis=1, keepdims=True)
    cases = [np.hstack([performing, curing])]
    if fitted.undrawn.any():
        cases.append(
            np.pad(fitted.undrawn[pool] * fitted.drawn_share, ((0, 0), (0, 1)))
        )
    vintage = fitted.history.pools.vintage[pool]
    found = value(fitted, Holdings(pool, vintage, np.array(cases)), outlook)
    lost, net = in_default(fitted, pool, outlook)
    held = (defaulted * net).sum(axis=1)
    by_pool = {
        "performing_amount": performing.sum(axis=1),
        "default_amount": defaulted.sum(axis=1),
        "loss_12m": found.loss_12m.sum(axis=0) + held,
        "loss_lifetime": found.loss_lifetime.sum(axis=0) + held,
        "undrawn_loss": found.loss_lifetime[1:].sum(axis=0),
        "tail_loss": found.tail_loss.sum(axis=0),
        "uncovered_amount": found.uncovered[0],
        "future_default_amount": found.defaults[0],
    }
    written_off = defaulted * lost
    recovered = float(written_off.sum(axis=1) @ fitted.severity.recovered[pool])
    paths = _by_period(
        fitted, found.flows, defaulted.sum(axis=0), written_off.sum(axis=0), recovered
    )
    return BookLoss(by_pool, held, paths)


def new_lending(fitted: Fitted, outlook: Outlook) -> tuple[float, float]:
    """What is granted at last year's pace and mix, and its lifetime loss."""
    history, pools = fitted.history, fitted.history.pools
    periods = history.periods_in(fitted.inputs.lending_months)
    year = min(12 // history.months, history.now - int(history.vintages[0]) + 1)
    rows = history.pooled
    is_entry = history.stages_of(rows)[0] < -1
    granted = sums(
        rows["pool"].to_numpy()[is_entry],
        rows["opening_amount"].to_numpy()[is_entry],
        len(pools),
    )
    recent = np.flatnonzero((pools.vintage > history.now - year) & (granted > 0))
    kinds = pools.combination[recent] * len(history.terms) + history.pool_term[recent]
    _, example, kind = np.unique(kinds, return_index=True, return_inverse=True)
    pace = np.repeat(sums(kind, granted[recent]) / year, periods)
    principal = np.zeros((1, len(pace), fitted.performing + 1))
    principal[0, :, 0] = pace
    vintage = history.now + 1 + np.tile(np.arange(periods), len(example))
    holdings = Holdings(np.repeat(recent[example], periods), vintage, principal)
    return float(pace.sum()), float(
        value(fitted, holdings, outlook).loss_lifetime.sum()
    )


def _by_period(
    fitted: Fitted, flows: Flows, held: Floats, lost: Floats, recovered: float
) -> dict[str, Floats]:
    """Defaults wait, are written off and are recovered as the tape's have been."""
    workouts, timing = fitted.severity.workouts, fitted.severity.recoveries.timing
    periods = len(flows.defaults) + len(timing) - 1

    def padded(amounts: Floats) -> Floats:
        return np.pad(amounts, (0, periods - len(amounts)))

    def spread(amounts: Floats, over: Floats) -> Floats:
        return np.asarray(convolve(amounts, over, method="direct"))

    # What is in default today has waited some of the time that a recovery takes.
    soon = np.zeros(len(timing))
    for waited, amount in enumerate(lost, 1):
        rest = timing[waited + 1 :]
        rest = rest / rest.sum() if rest.any() else workouts.timing[waited, 1:]
        soon[1 : len(rest) + 1] += rest * amount / max(lost.sum(), 1e-300)
    in_default = spread(flows.defaults, workouts.lasting[0])
    in_default += padded(held @ workouts.lasting[1:])
    return {
        "outstanding_amount": padded(flows.performing) + in_default,
        "late_amount": padded(flows.late),
        "default_amount": in_default,
        "new_default_amount": padded(flows.defaults),
        "written_off_amount": spread(flows.lost, workouts.timing[0])
        + padded(lost @ workouts.timing[1:]),
        "recovered_amount": spread(flows.recovered, timing) + padded(recovered * soon),
    }
