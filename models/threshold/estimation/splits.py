"""Estimated thresholds, the regimes that they make, and their intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from vintagelab.models.shared.arrays import Floats, Ints


@dataclass(frozen=True)
class Threshold:
    variable: str
    estimate: float
    candidates: Floats
    rss: Floats  # at each candidate, with the others fixed; infinite if it is barred
    ratio: Floats  # the likelihood ratio against the estimate

    def interval(self, level: float) -> tuple[float, float, bool]:
        """The ends of the values not rejected, and whether all between them are."""
        inside = np.flatnonzero(self.ratio < critical_ratio(level))
        is_connected = bool(inside[-1] - inside[0] + 1 == len(inside))
        return self.candidates[inside[0]], self.candidates[inside[-1]], is_connected


def threshold_at(
    variable: str, candidates: Floats, rss: Floats, place: int, variance: float
) -> Threshold:
    ratio = (rss - rss[place]) / variance
    return Threshold(variable, candidates[place], candidates, rss, ratio)


def critical_ratio(level: float) -> float:
    """Hansen's (2000) critical value for the likelihood ratio of a threshold."""
    return float(-2 * np.log(1 - np.sqrt(level)))


@dataclass(frozen=True)
class Splits:
    """Regimes count from 0, lowest first. The last variable changes fastest."""

    thresholds: Sequence[Threshold] = ()
    is_strict: bool = False  # a value equal to a threshold is in the upper regime

    @property
    def cuts(self) -> dict[str, list[Threshold]]:
        """Each variable's thresholds, in order."""
        cuts: dict[str, list[Threshold]] = {t.variable: [] for t in self.thresholds}
        for each in sorted(self.thresholds, key=lambda each: each.estimate):
            cuts[each.variable].append(each)
        return cuts

    @property
    def regimes(self) -> int:
        return int(np.prod([len(each) + 1 for each in self.cuts.values()]))

    def regime_of(self, columns: Mapping[str, Floats]) -> Ints:
        regime = np.zeros(next(iter(columns.values())).shape, dtype=np.int64)
        is_above = np.greater_equal if self.is_strict else np.greater
        for name, thresholds in self.cuts.items():
            regime *= len(thresholds) + 1
            for each in thresholds:
                regime += is_above(columns[name], each.estimate)
        return regime

    def rules(self) -> list[str]:
        """Each regime in words, such as `gap_lag <= -1.5`."""
        under, upto, over = ("<=", "<", ">=") if self.is_strict else ("<", "<=", ">")
        ranges = []
        for name, thresholds in self.cuts.items():
            ends = [f"{each.estimate:.6g}" for each in thresholds]
            between = [f"{a} {under} {name} {upto} {b}" for a, b in pairwise(ends)]
            ranges.append(
                [f"{name} {upto} {ends[0]}", *between, f"{name} {over} {ends[-1]}"]
            )
        return [" and ".join(parts) or "all rows" for parts in product(*ranges)]


def regime_number(regime: int | None) -> int | None:
    """Results number the regimes from 1."""
    return None if regime is None else regime + 1
