"""The types of the models' arrays, and their sums by group."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def sums(group: ArrayLike, values: ArrayLike, groups: int = 0) -> Floats:
    """By group, numbered from 0. There are at least so many."""
    return np.bincount(group, values, groups).astype(float)
