"""Synthetic series from a known VAR(1) in differences, in which the economy leads."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from vintagelab.models import var

MACRO, COMPONENT = ["activity", "unemployment"], "npl"
NAMES = [*MACRO, COMPONENT]
# Rows are equations.
SLOPES = np.array([[0.5, 0.0, 0.0], [-0.2, 0.3, 0.0], [-0.3, 0.2, 0.2]])
IMPACT = np.array([[1.0, 0.0, 0.0], [-0.4, 0.8, 0.0], [-0.2, 0.3, 0.6]])
HORIZONS = [0, 4, 12, 24]  # at which bands are scored


def months(count, step=1):
    return [date(2000 + m // 12, m % 12 + 1, 1) for m in range(0, count * step, step)]


def economy(periods=120, seed=0, slopes=SLOPES, lag=1):
    """A wide monthly frame of levels, whose shocks are not normal."""
    rng = np.random.default_rng(seed)
    changes = rng.laplace(scale=0.5**0.5, size=(periods + 50, 3)) @ IMPACT.T
    for t in range(lag, len(changes)):
        changes[t] += slopes @ changes[t - lag]
    levels = pl.DataFrame(200 + changes[50:].cumsum(axis=0), schema=NAMES)
    return levels.with_columns(period=pl.Series(months(periods)))


def long(frame):
    return frame.unpivot(index="period", variable_name="series")


def quick_fit(frame, **settings):
    defaults = {"macro": MACRO, "components": [COMPONENT], "lags": 1, "draws": 40}
    return var.fit(frame, **defaults | settings)


@dataclass(frozen=True)
class Chain:
    """A VAR(1) of changes. Each series follows the one before; the last is the book."""

    series: int
    periods: int
    memory: float
    lags: int | None = None  # to fit
    difference: bool = True
    gap: int = 0  # periods in the middle for which the book has no value

    @property
    def slopes(self):
        size = self.series
        return self.memory * np.eye(size) + 0.2 * np.eye(size, k=-1)

    @property
    def impact(self):
        return np.eye(self.series) + 0.3 * np.tri(self.series, k=-1)

    def history(self, seed):
        rng = np.random.default_rng(seed)
        shocks = rng.laplace(scale=0.5**0.5, size=(self.periods + 100, self.series))
        path, slopes = shocks @ self.impact.T, self.slopes
        for t in range(1, len(path)):
            path[t] += slopes @ path[t - 1]
        levels = path[100:].cumsum(axis=0) if self.difference else path[100:]
        levels[self.periods // 2 :][: self.gap, -1] = np.nan
        return pl.DataFrame(levels, orient="row").with_row_index("period")

    def planted(self):
        """The book's level, by macro shock and horizon."""
        powers = [
            np.linalg.matrix_power(self.slopes, h) for h in range(HORIZONS[-1] + 1)
        ]
        paths = (powers @ self.impact)[:, -1, :-1]
        return (paths.cumsum(axis=0) if self.difference else paths)[HORIZONS].T
