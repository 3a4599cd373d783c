"""Random numbers that depend only on the seed and on what they are for.

Philox maps a counter to four numbers. Ours is (draw, step, member), so a draw meets the
same luck in any chunk, thread, window or scenario, and under any horizon.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from vintagelab.models.shared.arrays import Floats, Ints


class Luck(NamedTuple):
    """Step 0 opens a run, and step n is its nth quarter."""

    households: Floats
    """By draw and step: a uniform to pick a record, and a normal for its spending."""
    workers: Floats
    """By draw, step and worker: a uniform for the job, and normals for two shocks."""


def luck(seed: int, draws: range, steps: int, workers: int) -> Luck:
    key = np.random.SeedSequence(seed).generate_state(2, np.uint64)
    numbers = np.empty((len(draws), steps + 1, workers + 1, 3))
    for step, member in np.ndindex(steps + 1, workers + 1):
        stream = np.random.Philox(key=key, counter=[draws.start, step, member, 0])
        uniforms = np.random.Generator(stream).random((len(draws), 4))
        numbers[:, step, member, 0] = uniforms[:, 0]
        normals = slice(1, 3 if member else 2)
        numbers[:, step, member, normals] = ndtri(uniforms[:, normals].clip(2.0**-54))
    return Luck(numbers[:, :, 0, :2].copy(), numbers[:, :, 1:].copy())


def pick(weights: Floats, uniforms: Floats) -> Ints:
    """A record for each uniform, with a chance in proportion to its weight."""
    edges = weights.cumsum()
    return np.searchsorted(edges / edges[-1], uniforms, side="right")
