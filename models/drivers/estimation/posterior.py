"""Draws of the levels, from a prior under which most months are like the one before.

Period and vintage each move by a few large shifts, sudden or gradual, lasting or
passing, over a slow wander and some scatter whose sizes are estimated. Age is free to
bend. So the line that no data can place goes where it leaves most months unchanged.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from math import ceil

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, cho_factor, cho_solve, solve_triangular
from scipy.special import logit

from vintagelab.models.drivers.estimation.design import CAUSES, Design
from vintagelab.models.drivers.estimation.evidence import Evidence, evidence_near
from vintagelab.models.shared.arrays import Floats

# Sizes are standard deviations of log odds.
_SHIFT = 0.5
_SHIFT_MONTHS = (1, 3, 6, 12, 24)
_SPELL_MONTHS = (6, 9, 12, 15, 18, 24, 30, 36)
_WANDER_MONTHS = 24
_MOST_SHIFTS, _USUAL_SHIFTS = 30, 4
_LEAST = {"wander": 0.002, "scatter": 0.005}
_FIRST = {"wander": 0.02, "scatter": 0.03}
_WARM_UPS, _SWEEPS, _BATCHES, _THINNING = 5, 10, 4, 2
_LONGEST_MOVE = 2.0


def draw_levels(
    design: Design, months: int, draws: int, rng: np.random.Generator
) -> tuple[Floats, Evidence]:
    """A row a draw, and the evidence near them. With no draws, a first fit."""
    shapes = _shift_shapes(design, months)
    sizes = {(cause, part): _FIRST[part] for cause in CAUSES for part in _FIRST}
    levels, slots = np.zeros(design.size), [-1] * _MOST_SHIFTS
    levels[design.columns["age"]] = logit(design.pooled_curve())
    drawn = []
    # The sizes go on moving between batches of draws, so that no one guess decides.
    batches = [0] * _WARM_UPS + [len(b) for b in np.array_split(range(draws), _BATCHES)]
    for count in batches if draws else batches[:_WARM_UPS]:
        evidence = evidence_near(design, levels)
        smooth = _Smooth.of(design, months, sizes, evidence)
        shifts = _draw_shifts(
            shapes, smooth, slots, max(_THINNING * count, _SWEEPS), rng
        )
        if count:
            drawn.append(
                smooth.given(shifts[::_THINNING][:count]) + smooth.noise(count, rng)
            )
        sizes = smooth.better_sizes(shifts)
        smooth = _Smooth.of(design, months, sizes, evidence)
        sizes = smooth.better_sizes(shifts)
        move = smooth.given(shifts).mean(axis=0) - levels
        # Far from the fit, the normal likelihood overshoots.
        furthest = np.abs(design.matrix @ move).max()
        levels = levels + move / max(furthest / _LONGEST_MOVE, 1)
    return np.vstack(drawn or [levels]), evidence


@dataclass(frozen=True)
class _Smooth:
    """All but the shifts is normal, and so can be integrated out."""

    design: Design
    months: int
    sizes: dict[tuple[str, str], float]
    prior: Floats
    noise_root: Floats
    information: Floats
    """With `score`, what is left of the evidence for the shifts."""
    score: Floats

    @classmethod
    def of(
        cls,
        design: Design,
        months: int,
        sizes: dict[tuple[str, str], float],
        evidence: Evidence,
    ) -> "_Smooth":
        blocks = [_age_prior(len(design.levels["age"]), months)]
        for cause in CAUSES:
            wander, scatter = (
                sizes[cause, part] ** 2 * _shape(design, cause, part, months)
                for part in _FIRST
            )
            blocks.append(wander + scatter)
        blocks.append(np.eye(len(design.joins)))
        root = block_diag(*map(np.linalg.cholesky, blocks))
        inner = np.eye(design.size) + root.T @ evidence.information @ root
        noise_root = solve_triangular(np.linalg.cholesky(inner), root.T, lower=True)
        absorbed = noise_root @ evidence.information
        return cls(
            *(design, months, sizes, block_diag(*blocks), noise_root),
            evidence.information - absorbed.T @ absorbed,
            evidence.score - absorbed.T @ (noise_root @ evidence.score),
        )

    def given(self, shifts: Floats) -> Floats:
        """The mean of the levels, for each row of shifts."""
        return shifts + self._pull(shifts) @ self.prior

    def noise(self, draws: int, rng: np.random.Generator) -> Floats:
        """In mirrored pairs, so that it adds nothing to the mean."""
        half = rng.standard_normal((-(-draws // 2), len(self.prior))) @ self.noise_root
        return np.concatenate([half, -half])[:draws]

    def better_sizes(self, shifts: Floats) -> dict[tuple[str, str], float]:
        """One step of Fellner and Schall's towards the most likely."""
        sizes, pulls = {}, self._pull(shifts)
        for (cause, part), size in self.sizes.items():
            own = self.design.columns[cause]
            shape = _shape(self.design, cause, part, self.months)
            seen = np.mean(np.sum(pulls[:, own] @ shape * pulls[:, own], axis=1))
            by_chance = np.sum(self.information[own, own] * shape)
            sizes[cause, part] = float(
                np.clip(size * np.sqrt(seen / by_chance), _LEAST[part], 1)
            )
        return sizes

    def _pull(self, shifts: Floats) -> Floats:
        return self.score - shifts @ self.information


def _shape(design: Design, cause: str, part: str, months: int) -> Floats:
    """The covariance of a part of size 1. A wander's size is a month's step."""
    levels = design.levels[cause]
    if part == "scatter":
        return np.eye(len(levels))
    apart = months * np.abs(np.subtract.outer(levels, levels))
    return np.asarray(_WANDER_MONTHS / 2 * np.exp(-apart / _WANDER_MONTHS))


def _age_prior(ages: int, months: int) -> Floats:
    """A walk with long steps, longest in youth, about a line that is wholly free."""
    age = np.arange(ages)
    reach = np.cumsum(np.maximum(0.09 * months, 4 / (1 + age) ** 2))
    line = 100 * (1 + np.outer(age, age) / ages**2)
    return np.asarray(np.minimum.outer(reach, reach) + line)


def _shift_shapes(design: Design, months: int) -> Floats:
    """A column for each shift that there could be."""
    blocks = [np.zeros((len(design.levels["age"]), 0))]
    blocks += (np.hstack([*_shifts(len(design.levels[c]), months)]) for c in CAUSES)
    return np.asarray(block_diag(*blocks, np.zeros((len(design.joins), 0))))


def _shifts(count: int, months: int) -> Iterator[Floats]:
    """Rises from 0 to 1 that last, up to a drift throughout, and spells that pass."""

    def since(length: int, places: int) -> Floats:
        starts = np.arange(0, max(count - length, 1), max(length // places, 1))
        return np.asarray(np.subtract.outer(np.arange(count), starts), float)

    for length in sorted(
        {count, *(min(ceil(n / months), count) for n in _SHIFT_MONTHS)}
    ):
        yield (since(length, 3) / length).clip(0, 1)
    for length in sorted({ceil(n / months) for n in _SPELL_MONTHS}):
        inside = np.minimum(since(length, 6), length + 1 - since(length, 6))
        yield (inside / max(length / 6, 1)).clip(0, 1)


def _draw_shifts(
    shapes: Floats,
    smooth: _Smooth,
    slots: list[int],
    sweeps: int,
    rng: np.random.Generator,
) -> Floats:
    """Gibbs sampling. Each slot holds a shift or is empty (-1), and is left as it ends.

    A slot is drawn again among all the shifts at once, with their sizes integrated out.
    """
    weighed, score = shapes.T @ smooth.information, shapes.T @ smooth.score
    alone = np.einsum("ij,ji->i", weighed, shapes)
    # A shift moves in few periods, so its steps are quicker to multiply by than it is.
    steps = sparse.csr_array(np.diff(shapes, axis=0, prepend=0).T)

    @cache
    def overlap(shift: int) -> Floats:
        """The information that a shift shares with each."""
        return np.asarray(steps @ np.cumsum(weighed[shift, ::-1])[::-1])

    def overlaps(held: list[int]) -> tuple[Floats, Floats]:
        """Theirs with each, and the precision of their sizes."""
        rows = np.reshape([overlap(shift) for shift in held], (-1, len(score)))
        return rows, rows[:, held] + np.eye(len(held)) / _SHIFT**2

    def worth(held: list[int]) -> tuple[Floats, float]:
        """Each shift's running share of the evidence for one more, and its log odds."""
        rows, precision = overlaps(held)
        inverse = np.linalg.inv(precision)
        own = (alone - np.einsum("ij,ij->j", rows, inverse @ rows)).clip(0) + _SHIFT**-2
        left = score - score[held] @ inverse @ rows
        gain = (left**2 / own - np.log(own * _SHIFT**2)) / 2
        running = np.cumsum(np.exp((gain - gain.max()).clip(-50)))
        return running / running[-1], gain.max() + np.log(running[-1] / len(score))

    drawn = np.zeros((sweeps, len(shapes)))
    for sweep in range(sweeps):
        used = sum(slot >= 0 for slot in slots)
        share = rng.beta(1 + used, len(slots) / _USUAL_SHIFTS - 1 + len(slots) - used)
        hurdles = rng.logistic(size=len(slots)) - np.log(share / (1 - share))
        others = None
        for place, hurdle in enumerate(hurdles):
            slots[place] = -1
            if (held := [slot for slot in slots if slot >= 0]) != others:
                others, (running, odds) = held, worth(held)
            if odds > hurdle:
                slots[place] = int(np.searchsorted(running, rng.random()))
        if held := [slot for slot in slots if slot >= 0]:
            root = cho_factor(overlaps(held)[1])
            noise = solve_triangular(root[0], rng.standard_normal(len(held)))
            drawn[sweep] = shapes[:, held] @ (cho_solve(root, score[held]) + noise)
    return drawn
