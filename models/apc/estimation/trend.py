"""Where the straight line goes that can move among age, period and vintage.

Each function is linear. It takes a vector with an entry for each column of the design,
or a matrix column by column, so it carries a covariance as it carries the estimates.
"""

from typing import Literal

import numpy as np

from vintagelab.models.apc.estimation.design import FACTORS, Design, Spec, factors_of
from vintagelab.models.shared.arrays import Floats, Ints

Trend = Literal["smallest", "flat_age", "flat_period", "flat_vintage"]


def factors_shown(spec: Spec, trend: Trend) -> list[str]:
    """A line taken out of one factor lands in both others, in the spec or not."""
    return list(FACTORS.values()) if _flattens(spec, trend) else factors_of(spec)


def smallest(design: Design, spec: Spec, coefficients: Floats) -> Floats:
    """Map any solution to the sum-to-zero one of least norm.

    The norm is the published one, which omits each factor's last level. It omits the
    intercept too, or the effects on a triangle would depend on the value's unit.
    """
    normed = np.concatenate([columns[:-1] for columns in design.columns.values()])
    return _centred(design, coefficients, normed if spec == "APC" else None)


def smallest_overall(design: Design, spec: Spec, coefficients: Floats) -> Floats:
    """As `smallest`, with every level in the norm, as a ridge penalty has it."""
    return _centred(design, coefficients, slice(1, None) if spec == "APC" else None)


def flatten(design: Design, spec: Spec, trend: Trend, coefficients: Floats) -> Floats:
    """Centre the effects, and move the line out of the factor that `trend` names."""
    flat = design.columns[_factor(trend)] if _flattens(spec, trend) else None
    return _centred(design, coefficients, flat)


def detrend(design: Design, coefficients: Floats) -> Floats:
    """Each factor less its own least-squares line. No convention changes this."""
    detrended = design.centre(coefficients)
    for factor, columns in design.columns.items():
        time = design.levels[factor] - design.levels[factor].mean()
        slope = time @ detrended[columns] / (time @ time)
        detrended[columns] -= np.multiply.outer(time, slope)
    return detrended


def _factor(trend: Trend) -> str:
    return trend.removeprefix("flat_")


def _flattens(spec: Spec, trend: Trend) -> bool:
    return _factor(trend) in factors_of(spec)


def _centred(
    design: Design, coefficients: Floats, columns: Ints | slice | None
) -> Floats:
    """Centre, then slide along the line to where `columns` are smallest."""
    centred = design.centre(coefficients)
    if columns is None:
        return centred
    line = design.centre(design.null_vector())
    slope = line[columns] @ centred[columns] / (line[columns] @ line[columns])
    return np.asarray(centred - np.multiply.outer(line, slope))
