"""`household.simulate` against a plain vectorised NumPy version, on a synthetic survey.

Both follow 135,000 draws from 12,000 households through the 85 windows of 8 quarters
that 92 quarters hold. Ours is timed whole, with its calibration and its tables, once
the kernel is compiled. NumPy is handed the calibration and the random numbers.
"""

import sys
from collections.abc import Iterator

import numpy as np

from benchmarks.answers import require_same
from benchmarks.bench import Bench
from benchmarks.figures import Figure
from benchmarks.processes import ROOT, contend

HOUSEHOLDS, QUARTERS, HORIZON, DRAWS = 12_000, 92, 8, 135_000


def case(bench: Bench) -> Iterator[Figure]:
    """The household simulation, against vectorised NumPy."""
    draws = bench.scaled(DRAWS, at_least=100)
    [run], [peer] = contend(ours, draws), contend(plain_numpy, draws)
    require_same("the system's series", run.answer, peer.answer)
    yield Figure(
        f"`household.simulate`, {draws:,} draws", run.seconds, " s", at_most=15
    )
    yield Figure("Its peak memory", run.peak_bytes / 1e9, " GB", at_most=1)
    ratio, both = peer.seconds / run.seconds, f"{run}; NumPy {peer}"
    yield Figure("Its speed against NumPy", ratio, "×", both, at_least=5)


def ours(draws):
    from vintagelab.models import household

    frames = _survey()
    household.simulate(**frames, draws=10)

    def simulate():
        series = household.simulate(**frames, draws=draws).series
        return series.filter(level="system").select("npl", "enpl").rows()

    yield simulate


def plain_numpy(draws):
    frames = _survey()
    from support.slow.households import Slow
    from support.synthetic.surveys import world_of
    from vintagelab.models.household.simulator.chance import luck

    world = world_of(frames)
    baseline = world.settings.scenarios()["baseline"]
    peer = Slow(world, baseline, luck(0, range(draws), HORIZON, 2))
    yield lambda: np.asarray(peer.system()).tolist()


def _survey():
    sys.path.append(str(ROOT / "tests"))
    from support.synthetic.surveys import survey

    return survey(HOUSEHOLDS, QUARTERS)
