"""The speed of `threshold.panel`: at the study's size, and against pyxthreg.

    pip install pyxthreg
    python benchmarks/threshold.py [investment.csv]

The file is Hansen's (1999) panel of 565 firms, with the columns named below. Without
it, only the synthetic panel is timed. pyxthreg compiles for minutes on its first call.
"""

import contextlib
import io
import sys
from functools import partial
from time import process_time

import numpy as np
import polars as pl

from vintagelab.models import threshold
from vintagelab.models.threads import one_thread

LENDERS, PERIODS, DRAWS, TARGET = 212, 62, 1000, 10
CONTROLS = ["q1", "q2", "q3", "d1", "qd1"]


def seconds(call, repeats=1):
    taken = []
    for _ in range(repeats):
        began = process_time()
        call()
        taken.append(process_time() - began)
    return np.median(taken)


def synthetic_panel():
    rng = np.random.default_rng(0)
    shape = (LENDERS, PERIODS)
    gap = np.tile(rng.normal(size=PERIODS), (LENDERS, 1))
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


def at_the_studys_size():
    frame = synthetic_panel()
    print(f"{LENDERS} synthetic lenders, {PERIODS} quarters, 300 draws a test")
    cases = {
        "one threshold, first call": ({}, None),
        "three thresholds": ({"thresholds": 3}, 10),
        "four regimes, 393 x 60": ({"by": ["default_rate_lag", "gap_lag"]}, 30),
        "1,000 holdouts": ({"holdouts": 1000, "draws": 0}, None),
    }
    for label, (arguments, target) in cases.items():
        taken = seconds(partial(threshold.panel, frame, **arguments))
        note = f" (target {target})" if target else ""
        print(f"  {label:<27} {taken:6.2f} s of CPU{note}")


def against_pyxthreg(path):
    from pyxthreg import ThresholdPanel

    frame = pl.read_csv(path)
    ours = partial(
        threshold.panel, frame, "inv", ["c1"], CONTROLS, "d1", "firm", "year"
    )
    peer = ThresholdPanel(
        frame.to_pandas(), "inv", "c1", "d1", CONTROLS, "firm", "year"
    )

    def theirs(draws):
        quiet = io.StringIO()
        with contextlib.redirect_stdout(quiet), contextlib.redirect_stderr(quiet):
            peer.fit(thnum=1, trim=0.01, grid=400, bs=draws, n_jobs=1, nobslog=True)

    print(f"Hansen's firms, one threshold, {DRAWS:,} draws")
    print(f"  pyxthreg, first call        {seconds(partial(theirs, 20)):6.2f} s of CPU")
    # The grids differ by a value here and there, so compare at the peer's threshold.
    fit = ours(grid=peer.results["thresholds"].tolist(), draws=0)
    np.testing.assert_allclose(fit.info["rss"], peer.results["ssrs"], rtol=1e-9)

    each = {}
    for name, call in (("pyxthreg", theirs), ("threshold.panel", ours)):
        few, many = (seconds(partial(call, draws=n), 3) for n in (20, 20 + DRAWS))
        each[name] = (many - few) / DRAWS
        print(f"  {name:<27} {many:6.2f} s of CPU, {1000 * each[name]:.3f} ms a draw")
    ratio = each["pyxthreg"] / each["threshold.panel"]
    print(f"  a draw is {ratio:.0f} times as fast (target {TARGET})")


if __name__ == "__main__":
    with one_thread():
        at_the_studys_size()
        if len(sys.argv) > 1:
            against_pyxthreg(sys.argv[1])
