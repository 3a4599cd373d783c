"""The values at which a threshold is tried."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Literal, TypeAlias

import numpy as np

from vintagelab.models.errors import ModelError, NotEnoughData, check_choice
from vintagelab.models.threshold.arguments import check_whole
from vintagelab.models.threshold.sample import Floats

Grid: TypeAlias = int | Literal["all"] | Sequence[float]

QUANTILES = (393, 60)  # for the first and the second threshold variable


def grids_for(by: Sequence[str], grid: Grid | Mapping[str, Grid]) -> dict[str, Grid]:
    """Each variable's grid. One that the argument does not settle has the default."""
    grids: dict[str, Grid] = dict(zip(by, QUANTILES, strict=False))
    given = grid if isinstance(grid, Mapping) else {by[0]: grid}
    for name, each in given.items():
        check_choice("threshold variable", name, by)
        if isinstance(each, str):
            check_choice("grid", each, ["all"])
        elif np.ndim(each) == 0:
            check_whole(2, grid=each)
        elif not (np.size(each) and np.isfinite(each).all()):
            raise ModelError(f"The grid of {name!r} must list finite numbers.")
        grids[name] = each
    return grids


def least_rows(rows: int, trim: float) -> int:
    return max(ceil(round(trim * rows, 9)), 1)


def check_values(name: str, values: Floats, thresholds: int) -> None:
    if (distinct := len(np.unique(values))) <= thresholds:
        raise NotEnoughData(
            f"The threshold variable {name!r} has too few values: {distinct}, for "
            f"{thresholds + 1} regimes. Split on another variable."
        )


def points(values: Floats, grid: Grid, trim: float) -> Floats:
    """In order. Quantiles are of the distinct values, since default rates tie at 0."""
    distinct, counts = np.unique(values, return_counts=True)
    if isinstance(grid, str):
        below = counts.cumsum()
        room = np.minimum(below, len(values) - below)
        return np.asarray(distinct[room >= least_rows(len(values), trim)])
    if np.ndim(grid):
        return np.unique(np.asarray(grid, dtype=float))
    shares = np.linspace(trim, 1 - trim, int(np.asarray(grid)))
    ranks = np.floor((shares * len(distinct)).round(9)).astype(int)
    return np.asarray(distinct[np.unique(ranks.clip(min=1)) - 1])
