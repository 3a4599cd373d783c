"""A whole `var.fit` against statsmodels' response bands alone, on synthetic series.

Both fit a VAR(3) of six series and 133 periods, and refit it in each of 1,000 draws.
statsmodels draws normal errors, and `var.fit` resamples the residuals.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl

from benchmarks.answers import require_same
from benchmarks.bench import Bench
from benchmarks.figures import Figure
from benchmarks.processes import contend
from vintagelab.models.shared.threads import one_thread

NAMES = ["activity", "unemployment", "rate", "spread", "credit", "component"]
PERIODS, LAGS, HORIZON, DRAWS = 133, 3, 24, 1000


def case(bench: Bench) -> Iterator[Figure]:
    """A VAR with its bootstrap, against statsmodels' response bands."""
    draws = bench.scaled(DRAWS, at_least=100)
    [peer] = contend(statsmodels, draws)
    unrestricted, restricted = contend(ours, draws)
    require_same("responses", unrestricted.answer, peer.answer, tolerance=1e-10)
    for label, run in (("unrestricted", unrestricted), ("restricted", restricted)):
        yield Figure(
            f"Speed of `var.fit`, {label}, against errband_mc, {draws:,} draws",
            peer.seconds / run.seconds,
            "×",
            f"{run}; statsmodels {peer}",
            at_least=20,
        )


def ours(draws):
    from vintagelab.models import var

    frame = pl.DataFrame(_changes().cumsum(axis=0), schema=NAMES).with_row_index(
        "period"
    )

    def responses(macro):
        settings = {"lags": LAGS, "horizon": HORIZON, "draws": draws}
        fit = var.fit(frame, NAMES[:macro], NAMES[macro:], **settings)
        return fit.responses.select("estimate").rows()

    with one_thread():
        responses(6)  # A first call imports, and the peer's imports are not timed.
        yield lambda: responses(6)
        yield lambda: responses(5)


def statsmodels(draws):
    from statsmodels.tsa.api import VAR

    responses = VAR(_changes()[1:]).fit(LAGS).irf(HORIZON)

    def bands():
        responses.errband_mc(orth=True, repl=draws, signif=0.1)
        return responses.orth_irfs.transpose(2, 1, 0).reshape(-1, 1).tolist()

    with one_thread():
        yield bands


def _changes():
    changes = np.random.default_rng(0).normal(size=(PERIODS, len(NAMES)))
    for t in range(1, PERIODS):
        changes[t] += 0.4 * changes[t - 1] + 0.2 * np.roll(changes[t - 1], 1)
    return changes
