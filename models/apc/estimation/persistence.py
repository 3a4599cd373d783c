"""Errors of least squares when a vintage's luck lasts from one age to the next.

A vintage keeps part of its error as it ages, and meets fresh luck. How much is fresh
differs from cell to cell: none before a loan can default, and a lot in a small or a
bad vintage.

Both are measured on differences between neighbouring vintages. Those share whatever
the additive model gets wrong, which is no noise, but they share no loans.
"""

from typing import Literal, NamedTuple

import numpy as np

from vintagelab.models.apc.estimation.design import Design
from vintagelab.models.apc.estimation.least_squares import LeastSquares
from vintagelab.models.shared.arrays import Floats, Ints

Errors = Literal["auto", "independent", "persistent"]

# A cell's noise is a mean over cells nearby. Their weight falls by e over so many.
NEAR_VINTAGES, NEAR_AGES = 3.0, 1.0
# Memory is read from changes over up to so many ages.
LONGEST_CHANGE = 12
# Haste narrows the intervals, so chance alone must not buy it.
HASTE_PENALTY = 15
MAX_PERSISTENCE = 0.99


class Memory(NamedTuple):
    persistence: float
    # Above 1, an old error fades faster than a new one, as write-offs clear bad loans.
    haste: float

    def kept(self, lag: Ints | int) -> Floats:
        """The share of an error that is left after `lag` ages."""
        return np.asarray(self.persistence ** (lag**self.haste))


def error_root(
    design: Design, fit: LeastSquares, sigma2: float, errors: Errors
) -> tuple[Floats, float | None]:
    """R such that the coefficients' covariance is R R', and the persistence taken."""
    root, value = fit.covariance_root(), design.cells.value
    is_share = value.min() >= 0 and value.max() <= 1
    persists = errors == "persistent" or (errors == "auto" and is_share)
    if not (persists and sigma2 and (luck := _Luck(design, fit)).is_measurable):
        return np.sqrt(sigma2) * root, None
    memory = luck.memory()
    spread = _spread(design, luck.variances(memory), memory)
    sizes, axes = np.linalg.eigh(root.T @ spread @ root)
    return root @ axes * np.sqrt(sizes.clip(0)), memory.persistence


class _Luck:
    """Arrays are by vintage and age, with NaN for no cell."""

    def __init__(self, design: Design, fit: LeastSquares) -> None:
        cells = design.cells
        shape = [len(design.levels[factor]) for factor in ("vintage", "age")]
        self._residual, self._weight, value = grids = np.full((3, *shape), np.nan)
        vintage, age = _places(design)
        grids[:, vintage, age] = cells.value - fit.fitted, cells.weight, cells.value
        # Period effects take in some of the luck. The others cancel in differences.
        periods = np.count_nonzero(fit.coefficients[design.columns["period"]])
        self._residual *= np.sqrt(len(cells) / (len(cells) - periods))

        self._only_grows = not (np.diff(value) < 0).any()
        squares, weights = self._changes(1)
        self.is_measurable = bool(np.nansum(squares) > 0)
        if self.is_measurable:
            self._steps = _local_mean(squares * weights)
        # No vintage starts with more luck than the youngest cells differ by.
        first, weight = value[:, 0], self._weight[:, 0]
        apart = np.diff(first) ** 2 / (1 / weight[1:] + 1 / weight[:-1])
        self._most_at_first = np.inf if np.isnan(apart).all() else np.nanmean(apart)

    def memory(self) -> Memory:
        """That with which errors would drift as far over several ages as they do."""
        from scipy.optimize import least_squares

        if self._only_grows:  # as an ever-default share does, which forgets nothing
            return Memory(1.0, 1.0)
        lags = range(1, min(LONGEST_CHANGE + 1, self._weight.shape[1]))
        changes = {lag: self._changes(lag) for lag in lags}

        def miss(variances: Floats, memory: Memory, lag: int) -> float:
            squares, weights = changes[lag]
            expected = np.nansum(self._drift(variances, memory, lag) * weights)
            if not expected > 0:
                return 0.0
            # A longer change rests on fewer cells.
            evidence = np.count_nonzero(weights > 0)
            return float((np.nansum(squares * weights) / expected - 1) * evidence**0.5)

        def misses(guess: Floats) -> list[float]:
            memory = Memory(*guess)
            variances = self.variances(memory)
            haste = (memory.haste - 1) * HASTE_PENALTY
            return [haste, *(miss(variances, memory, lag) for lag in lags)]

        limits = Memory(0, 1), Memory(MAX_PERSISTENCE, 2)
        found = least_squares(misses, Memory(0.5, 1.2), bounds=limits)
        return Memory(*found.x.tolist())

    def variances(self, memory: Memory) -> Floats:
        """Of each cell's error at a weight of 1, given the steps between ages."""
        fading, steps = 1 - memory.persistence, self._steps.T
        settled = steps[0] / max(2 * fading, 1 / LONGEST_CHANGE)
        found = [np.minimum(settled, self._most_at_first)]
        for step in steps:
            fresh = (step - fading**2 * found[-1]).clip(0)
            found.append(memory.persistence**2 * found[-1] + fresh)
        return np.transpose(found)

    def _changes(self, lag: int) -> tuple[Floats, Floats]:
        """Squared gaps between neighbours' changes over `lag` ages, and weights."""
        change = self._residual[:, lag:] - self._residual[:, :-lag]
        noise = (1 / self._weight[:, lag:] + 1 / self._weight[:, :-lag]) / 2
        return np.diff(change, axis=0) ** 2, 1 / (noise[1:] + noise[:-1])

    def _drift(self, variances: Floats, memory: Memory, lag: int) -> Floats:
        """What those squared gaps are expected to be."""
        early, late = self._weight[:, :-lag], self._weight[:, lag:]
        kept = 2 * memory.kept(lag) / np.sqrt(early * late)
        own = variances[:, :-lag] * (1 / early - kept) + variances[:, lag:] / late
        return np.asarray(own[1:] + own[:-1])


def _local_mean(between: Floats) -> Floats:
    """For each vintage and step of age, of values that lie between two vintages."""
    pairs, steps = map(np.arange, between.shape)
    across = np.abs(np.arange(len(pairs) + 1)[:, None] - pairs - 0.5) / NEAR_VINTAGES
    along = np.abs(steps[:, None] - steps) / NEAR_AGES
    # The floor keeps a corner far from every cell from dividing 0 by 0.
    left, right = (np.exp(-apart.clip(max=300)) for apart in (across, along))
    total = left @ np.nan_to_num(between) @ right
    return np.asarray(total / (left @ ~np.isnan(between) @ right))


def _places(design: Design) -> list[Ints]:
    return [design.index[f] - design.columns[f][0] for f in ("vintage", "age")]


def _spread(design: Design, variances: Floats, memory: Memory) -> Floats:
    """X'W K W X, where K, the errors' covariance, has a block for each vintage."""
    index, (vintages, ages) = design.index, _places(design)
    total, scale = np.zeros((design.size, design.size)), np.sqrt(design.cells.weight)
    for rows in np.split(np.arange(len(ages)), np.flatnonzero(np.diff(vintages)) + 1):
        age = ages[rows]
        block = variances[vintages[rows[0]], np.minimum.outer(age, age)]
        block *= memory.kept(np.abs(np.subtract.outer(age, age)))
        own = [0, index["vintage"][rows[0]]]
        columns = np.r_[own, index["age"][rows], index["period"][rows]]
        each = np.diag(scale[rows])
        x = np.column_stack([scale[rows], scale[rows], each, each])
        total[np.ix_(columns, columns)] += x.T @ block @ x
    return total
