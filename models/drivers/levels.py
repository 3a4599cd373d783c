"""The levels as multiples of a typical one, and the runs of them that stand out."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
import polars as pl
from scipy.special import ndtri

from vintagelab.models.drivers.cells import Cells
from vintagelab.models.drivers.estimation.design import CAUSES, FACTORS, Design
from vintagelab.models.drivers.estimation.evidence import Evidence
from vintagelab.models.drivers.tables import EFFECTS
from vintagelab.models.shared.arrays import Floats

_ENDS, _LIKELY = (0.05, 0.95), (0.2, 0.8)
# A level counts fully towards what is typical once it expects this many defaults.
# A month of a small book is still a month, but a small vintage is little of the book.
_WELL_MEASURED = {"age": 5, "period": 5, "vintage": 20}
# A run must be this far from typical, and rest on this many defaults.
_MATERIAL, _FEWEST_DEFAULTS = np.log(1.15), 20
_FALSE_ALARMS = 0.1


class Levels:
    """Draws of every level, with a typical period and vintage at 0."""

    def __init__(self, design: Design, draws: Floats, defaults: float) -> None:
        self.design = design
        self.defaults_per_event = per_event = defaults / design.events.sum()
        self.defaults = (design.matrix.T @ design.events).clip(0) * per_event
        """What each level rests on."""
        # Judged by age alone, or a crisis would count for more than a calm.
        usual = design.exposure * design.pooled_curve()[design.age - design.age.min()]
        self.expected = design.matrix.T @ usual * per_event
        self.draws = self.centred(draws)
        self.mean: Floats = self.draws.mean(axis=0)

    def centred(self, draws: Floats) -> Floats:
        """Put the mean's median level at 0, and set each draw by the levels near it.

        A draw's own median would jump about, and widen every range.
        """
        draws = np.atleast_2d(draws).copy()
        for cause in CAUSES:
            own, weights = self.design.columns[cause], self._weights(cause)
            mean = draws[:, own].mean(axis=0)
            distance = np.abs(mean - self.typical(mean, cause))
            usual = weights * (distance <= self.typical(distance, cause))
            typical = (
                self.typical(mean, cause) + (draws[:, own] - mean) @ usual / usual.sum()
            )
            draws[:, own] -= typical[:, None]
            draws[:, self.design.columns["age"]] += typical[:, None]
        return draws

    def typical(self, values: Floats, factor: str) -> float:
        """The median of a value for each of a factor's levels."""
        weights = self._weights(factor)
        return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))

    def without_trend(self, cause: str) -> Floats:
        """The mean, with the line moved so that this factor has no slope."""
        design = self.design
        own = self.mean[design.columns[cause]]
        slope = np.polyfit(
            design.levels[cause], own, 1, w=np.sqrt(self._weights(cause))
        )[0]
        line = np.zeros(design.size)
        for other in CAUSES:
            line[design.columns[other]] = design.levels[other] * (
                -1 if other == cause else 1
            )
        cells = design.by_age(np.ones(len(design.age))).clip(1)
        line[design.columns["age"]] = -design.by_age(design.matrix @ line) / cells
        moved: Floats = self.centred(self.mean + slope * line)[0]
        return moved

    def effects(self, cells: Cells) -> pl.DataFrame:
        frames = []
        for factor in FACTORS:
            own, counts = self.design.columns[factor], self.design.levels[factor]
            draws = self.draws[:, own]
            if factor == "age":
                draws = draws - self.typical(self.mean[own], factor)
            lower, upper = np.exp(np.quantile(draws, _ENDS, axis=0))
            columns = {
                "factor": factor,
                "date": None if factor == "age" else cells.dates(counts),
                "age": counts if factor == "age" else None,
                "multiple": np.exp(draws.mean(axis=0)).clip(lower, upper),
                "lower": lower,
                "upper": upper,
                "defaults": self.defaults[own],
            }
            frames.append(EFFECTS.frame(columns).filter(self.expected[own] > 0))
        return pl.concat(frames)

    def runs(self, cause: str, evidence: Evidence) -> Iterator[dict[str, Any]]:
        """Each run that is a finding, with the counts of its first and last level."""
        own, counts = self.design.columns[cause], self.design.levels[cause]
        draws, mean = self.draws[:, own], self.mean[own]
        lower, upper = np.quantile(draws, _LIKELY, axis=0)
        # Every run of levels was looked at, for each of the two causes and either way.
        clear = -ndtri(_FALSE_ALARMS / (2 * len(counts) * (len(counts) + 1)))
        sides = np.sign(mean) * (lower * upper > 0) * (np.abs(mean) >= _MATERIAL / 2)
        for side, group in groupby(range(len(counts)), sides.__getitem__):
            run = self._heart(np.array(list(group)), np.abs(mean), cause)
            expected = self.expected[own][run]
            defaults = self.defaults[own][run].sum()
            if not side or max(defaults, expected.sum()) < _FEWEST_DEFAULTS:
                continue
            level = draws[:, run] @ expected / expected.sum()
            ends = np.quantile(level, _ENDS)
            precision = evidence.information[own, own][np.ix_(run, run)].sum()
            least = max(_MATERIAL, clear / np.sqrt(precision))
            if abs(level.mean()) >= least and ends.prod() > 0:
                yield {
                    "factor": cause,
                    "first": counts[run[0]],
                    "last": counts[run[-1]],
                    "multiple": np.exp(level.mean()),
                    "lower": np.exp(ends[0]),
                    "upper": np.exp(ends[1]),
                    "defaults": defaults,
                }

    def _heart(self, run: Any, sizes: Floats, cause: str) -> Any:
        """The run without ends that are faint, or that few loans speak for."""
        is_measured = self.expected[self.design.columns[cause]][run] >= 1
        measured = sizes[run] * (is_measured | ~is_measured.any())
        strong = np.flatnonzero(measured >= measured.max() / 2)
        return run[strong[0] : strong[-1] + 1]

    def _weights(self, factor: str) -> Floats:
        expected = self.expected[self.design.columns[factor]]
        return np.asarray(expected.clip(0, _WELL_MEASURED[factor]))
