"""Whether a VAR's 90% bands hold the responses that were planted."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from benchmarks.bench import Bench
from benchmarks.figures import Figure
from support.synthetic.economies import HORIZONS, Chain
from vintagelab.models import var

# The method was fixed on seeds below this.
FIRST_SEED, HISTORIES, DRAWS = 1000, 200, 500


ECONOMIES = {
    "3 series, 120 periods, short memory": Chain(3, 120, 0.4),
    "3 series, 120 periods, long memory, a gap of 3": Chain(3, 120, 0.8, gap=3),
    "3 series, 60 periods, long memory": Chain(3, 60, 0.8),
    "3 series, 120 periods, in levels": Chain(3, 120, 0.9, difference=False),
    "6 series, 133 periods, 3 lags": Chain(6, 133, 0.7, lags=3),
}


def case(bench: Bench) -> Iterator[Figure]:
    """Coverage of the 90% bands of `var.fit`, for the book's responses."""
    seeds = range(FIRST_SEED, FIRST_SEED + bench.scaled(HISTORIES, at_least=5))
    for name, economy in ECONOMIES.items():
        held, plain = (coverage(economy, seeds, b) for b in ("corrected", "plain"))
        by_horizon = ", ".join(f"{share:.0%}" for share in held)
        yield Figure(
            f"90% bands that hold: {name}",
            100 * held.mean(),
            "%",
            f"{len(seeds)} histories; {by_horizon} at horizons {HORIZONS}; "
            f"plain bands hold {plain.mean():.0%}",
            at_least=85,
        )


def coverage(economy, seeds, bands="corrected"):
    """By horizon."""
    prefix = "cumulative_" if economy.difference else ""
    settings = {"lags": economy.lags, "difference": economy.difference, "bands": bands}
    truth, held = economy.planted().ravel(), []
    for seed in seeds:
        frame = economy.history(seed)
        *macro, book = frame.columns[1:]
        rows = var.fit(frame, macro, [book], draws=DRAWS, **settings).responses.filter(
            pl.col("shock") != book, pl.col("horizon").is_in(HORIZONS), response=book
        )
        lower, upper = (rows[prefix + end].to_numpy() for end in ("lower", "upper"))
        held.append((lower <= truth) & (truth <= upper))
    return np.reshape(held, (-1, len(HORIZONS))).mean(axis=0)
