"""The speed of `threshold.panel`: at the study's size, and against pyxthreg.

The race is on Hansen's (1999) panel of 565 firms, which VINTAGELAB_REFERENCE_DATA must
hold. pyxthreg compiles for minutes on its first call, off the clock.
"""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks import rivals
from benchmarks.answers import require_same
from benchmarks.bench import Bench
from benchmarks.figures import Figure
from benchmarks.processes import Failed, contend
from vintagelab.models.shared.threads import one_thread

LENDERS, PERIODS, DRAWS, FEW_DRAWS = 212, 62, 1000, 20
CONTROLS = ["q1", "q2", "q3", "d1", "qd1"]
# Each fit's arguments and its target in seconds.
FITS = {
    "one threshold": ({}, None),
    "three thresholds": ({"thresholds": 3}, 10),
    "four regimes": ({"by": ["default_rate_lag", "gap_lag"]}, 30),
    "1,000 holdouts": ({"holdouts": 1000, "draws": 0}, None),
}


def case(bench: Bench) -> Iterator[Figure]:
    """Threshold panels of 212 lenders and 62 quarters, with 300 draws a test."""
    lenders = bench.scaled(LENDERS, at_least=20)
    runs = contend(at_the_studys_size, lenders)
    for (label, (_, target)), run in zip(FITS.items(), runs, strict=True):
        measure = f"`threshold.panel`, {lenders} lenders, {label}"
        yield Figure(measure, run.seconds, " s", f"{run}", at_most=target)


def against_pyxthreg(bench: Bench) -> Iterator[Figure]:
    """A bootstrap draw of the threshold test on Hansen's firms, against pyxthreg."""
    folder = Path(os.environ.get("VINTAGELAB_REFERENCE_DATA", "")).absolute()
    path = folder / "cases" / "hansen1999_investment" / "data.csv"
    if not path.exists():
        raise Failed(f"there is no {path}. Set VINTAGELAB_REFERENCE_DATA.")
    draws = bench.scaled(DRAWS, at_least=100)
    counts = [FEW_DRAWS, FEW_DRAWS + draws]
    theirs = contend(rivals.pyxthreg, path, CONTROLS, counts, python=bench.peers)
    # The grids differ by a value here and there, so compare at the peer's threshold.
    settings = [{"grid": theirs[0].answer["thresholds"], "draws": 0}]
    same, *ours = contend(on_firms, path, settings + [{"draws": n} for n in counts])
    require_same("the sum of squares", [same.answer], [theirs[0].answer["rss"]])
    own, peer = ((many.seconds - few.seconds) / draws for few, many in (ours, theirs))
    each = f"{1000 * own:.3f} ms; pyxthreg {1000 * peer:.3f} ms"
    measure = "Speed of a draw against pyxthreg, on Hansen's firms"
    yield Figure(measure, peer / own, "×", each, at_least=10)


def at_the_studys_size(lenders):
    frame = synthetic_panel(lenders)
    yield from _fits([frame], [arguments for arguments, _ in FITS.values()])


def on_firms(path, settings):
    model = [pl.read_csv(path), "inv", ["c1"], CONTROLS, "d1", "firm", "year"]
    yield from _fits(model, settings)


def _fits(model, settings):
    from vintagelab.models import threshold

    def rss(arguments):
        return threshold.panel(*model, **arguments).info["rss"].to_list()

    with one_thread():
        yield from (partial(rss, arguments) for arguments in settings)


def synthetic_panel(lenders):
    rng = np.random.default_rng(0)
    shape = (lenders, PERIODS)
    gap = np.tile(rng.normal(size=PERIODS), (lenders, 1))
    risk, size, growth, noise = rng.normal(size=(4, *shape))
    columns = {
        "lender": np.indices(shape)[0],
        "period": np.indices(shape)[1],
        "default_rate": np.where(risk > 1, -0.15, -0.02) * gap + 0.3 * noise,
        "default_rate_lag": risk,
        "gap_lag": gap,
        "size_growth": size * growth,
    }
    for name, values in (("size", size), ("growth", growth)):
        columns |= {name: values, f"{name}_2": values**2, f"{name}_3": values**3}
    return pl.DataFrame({name: values.ravel() for name, values in columns.items()})
