"""`household.simulate` against a plain vectorised NumPy version, on a synthetic survey.

    python benchmarks/household.py [DRAWS]

Both follow 135,000 draws from 12,000 households through the 85 windows of 8 quarters
that 92 quarters hold. Ours is timed whole, with its calibration and its tables, once
the kernel is compiled. NumPy is handed the calibration and the random numbers.
"""

import resource
import sys
from pathlib import Path
from time import perf_counter, process_time

import numpy as np

from vintagelab.models import household
from vintagelab.models.household.chance import luck

HOUSEHOLDS, QUARTERS, HORIZON = 12_000, 92, 8


def timed(call):
    """The result, then seconds on the clock and seconds of CPU."""
    clock, cpu = perf_counter(), process_time()
    return call(), perf_counter() - clock, process_time() - cpu


def main(draws=135_000):
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    from support.slow_households import Slow
    from support.surveys import survey, world_of

    frames = survey(HOUSEHOLDS, QUARTERS)
    household.simulate(**frames, draws=10)
    result, *ours = timed(lambda: household.simulate(**frames, draws=draws))
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9

    world = world_of(frames)
    baseline = world.settings.scenarios()["baseline"]
    peer = Slow(world, baseline, luck(0, range(draws), HORIZON, 2))
    expected, *theirs = timed(peer.system)
    found = result.series.filter(level="system").select("npl", "enpl")
    np.testing.assert_allclose(found, expected)

    print(f"{draws:,} draws          clock      CPU")
    print("NumPy               {:7.1f} s {:6.1f} s".format(*theirs))
    print("household.simulate  {:7.1f} s {:6.1f} s  (target 15 s)".format(*ours))
    ratios = np.divide(theirs, ours)
    print("times as fast       {:7.1f}   {:6.1f}    (target 5)".format(*ratios))
    print(f"peak memory         {peak:7.2f} GB           (target 1)")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
