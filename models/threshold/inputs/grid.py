"""The values at which a threshold is tried."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Literal, TypeAlias

import numpy as np

from vintagelab.models.errors import ModelError, NotEnoughData, check_choice
from vintagelab.models.shared.arguments import check_counts
from vintagelab.models.shared.arrays import Floats

Grid: TypeAlias = int | Literal["all"] | Sequence[float]

QUANTILES = (393, 60)  # for the first and the second threshold variable
EDGE = 0.01  # the quantiles run from here to 1 - EDGE


def grids_for(by: Sequence[str], grid: Grid | Mapping[str, Grid]) -> dict[str, Grid]:
    """Each variable's grid. One that the argument does not settle has the default."""
    grids: dict[str, Grid] = dict(zip(by, QUANTILES, strict=False))
    if len(by) == 2 and _is_two_counts(grid):
        grid = dict(zip(by, np.asarray(grid).tolist(), strict=True))
    given = grid if isinstance(grid, Mapping) else {by[0]: grid}
    for name, each in given.items():
        check_choice("threshold variable", name, by)
        if isinstance(each, str):
            check_choice("grid", each, ["all"])
        elif np.ndim(each) == 0:
            check_counts(2, grid=each)
        elif not (np.size(each) and np.isfinite(each).all()):
            raise ModelError(f"The grid of {name!r} must list finite numbers.")
        grids[name] = each
    return grids


def _is_two_counts(grid: Grid | Mapping[str, Grid]) -> bool:
    pair = np.asarray(grid)
    return pair.shape == (2,) and pair.dtype.kind == "i" and bool(pair.min() >= 2)


def least_rows(rows: int, trim: float) -> int:
    return max(ceil(round(trim * rows, 9)), 1)


def check_values(name: str, values: Floats, thresholds: int) -> None:
    if (distinct := len(np.unique(values))) <= thresholds:
        raise NotEnoughData(
            f"The threshold variable {name!r} has too few values: {distinct}, for "
            f"{thresholds + 1} regimes. Split on another variable."
        )


def points(values: Floats, grid: Grid, trim: float, is_hansen: bool) -> Floats:
    """In order. Quantiles are of the distinct values, since default rates tie at 0."""
    distinct, counts = np.unique(values, return_counts=True)
    below = counts.cumsum()
    has_room = np.minimum(below, len(values) - below) >= least_rows(len(values), trim)
    if isinstance(grid, str):
        return np.asarray(distinct[has_room])
    if np.ndim(grid):
        return np.unique(np.asarray(grid, dtype=float))
    # Hansen trims distinct values, not rows, so ties can rule out a sound split.
    edge = trim if is_hansen else EDGE
    shares = np.linspace(edge, 1 - edge, int(np.asarray(grid)))
    ranks = np.floor((shares * len(distinct)).round(9)).astype(int)
    places = np.unique(ranks.clip(min=1)) - 1
    return np.asarray(distinct[places[has_room[places]] if trim > edge else places])
