"""From surprises in some macro series to the paths of all, by their own VAR."""

from collections.abc import Mapping, Sequence

import numpy as np

from vintagelab.models.errors import ModelError, NotEnoughData, check_choice
from vintagelab.models.forecast.economy.series import Macro
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.var.system import estimate, largest_root, project


def after_shocks(
    series: Sequence[Macro],
    since: int,
    shocks: Mapping[str, float],
    lasting: int,
    lags: int,
    periods: int,
) -> dict[str, Floats]:
    """How far each series is pushed, as `Macro.values` has it.

    The VAR is in levels about their trends, from the period `since`. Series that are
    not named move as they usually do with those that are.
    """
    names = [one.name for one in series]
    for name in shocks:
        check_choice("macro series", name, names)
    end = series[0].last + 1
    dates = np.arange(max(since, *(one.first for one in series)), end)
    if len(dates) < (len(series) + 1) * lags + 5:
        raise NotEnoughData(
            f"{len(dates)} periods of the macro series are too few for a VAR with "
            f"{lags} lags. Lower lags, or give the scenario a path."
        )
    levels = np.column_stack([one.at(dates) for one in series])
    lines = np.vander(dates - dates.mean(), 2)
    levels = levels - lines @ np.linalg.lstsq(lines, levels)[0]
    try:
        system = estimate(levels, lags, len(series))
        covariance = system.impact.T @ system.impact
    except np.linalg.LinAlgError:
        raise ModelError(
            f"One of {', '.join(names)} is constant or follows from the others, so "
            "they have no VAR. Leave it out, or give the scenario a path."
        ) from None
    if (root := largest_root(system)) >= 1:
        raise ModelError(
            f"The VAR of {', '.join(names)} is unstable, with a root of {root:.3f}, so "
            "a shock would grow without end. Try other series or lags, or give the "
            "scenario a path or a severity."
        )
    named = [names.index(name) for name in shocks]
    sizes = np.sqrt(covariance.diagonal()[named]) * list(shocks.values())
    sizes *= [series[place].sign for place in named]
    surprises = np.zeros((periods, len(series)))
    rows = covariance[named]
    surprises[:lasting] = sizes @ np.linalg.solve(rows[:, named], rows)
    return dict(zip(names, project(system, surprises).T, strict=True))
