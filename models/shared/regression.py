"""Steps that regressions and intervals share across the families."""

from collections.abc import Iterable
from statistics import NormalDist

import numpy as np

from vintagelab.models.shared.arrays import Floats


def z_value(level: float) -> float:
    """How many standard errors a normal interval reaches to each side."""
    return NormalDist().inv_cdf((1 + level) / 2)


def independent(columns: Iterable[tuple[str, Floats]]) -> list[str]:
    """The names of the columns that are not a combination of earlier ones."""
    basis: dict[str, Floats] = {}
    for name, column in columns:
        rest = column - sum(unit * (unit @ column) for unit in basis.values())
        if (size := np.linalg.norm(rest)) > 1e-7 * np.linalg.norm(column):
            basis[name] = rest / size
    return list(basis)
