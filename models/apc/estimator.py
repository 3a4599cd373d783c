"""The intrinsic estimator of Fu (2000) and Yang et al. (2008)."""

from typing import Literal, get_args

import numpy as np

from vintagelab.models.apc.assemble import assemble
from vintagelab.models.apc.cells import Floats, read_cells
from vintagelab.models.apc.design import SPECS, Design, Spec
from vintagelab.models.apc.least_squares import LeastSquares
from vintagelab.models.apc.result import Fit
from vintagelab.models.apc.selection import check_varies, choose, score
from vintagelab.models.apc.window import Window, take_window
from vintagelab.models.errors import check_choice
from vintagelab.models.frames import Frame
from vintagelab.models.threads import one_thread


@one_thread()
def intrinsic(
    frame: Frame,
    age: str = "age",
    period: str = "period",
    value: str = "value",
    weight: str | None = None,
    spec: Literal["best", Spec] = "best",
    window: Window = "balanced",
    max_age: int | None = None,
) -> Fit:
    """Split a value into age, period and vintage effects, by least squares.

    No data can say how a straight line is shared among the three. This estimator
    takes the share that makes the effects smallest; `detrended` does not depend on it.

    Args:
        frame: A Polars, pandas or Arrow frame with one row for each age and period.
            A `vintage` column, if there is one, shows what an age counts.
        age: The column of ages, in whole numbers.
        period: The column of periods: integers, or the first or last days of months,
            quarters or years.
        value: The column to explain. Cells where it is NULL are left out.
        weight: A column of weights, in any unit. Cells of weight 0 are left out.
        spec: The factors to fit, of age (A), period (P) and vintage (C). "best" takes
            the spec with the lowest BIC.
        window: "balanced" fits the largest full rectangle of ages by periods, and
            "all" fits every cell.
        max_age: Leave out older cells, before the window is chosen.

    Raises:
        NotEnoughData: The table is too small, constant or disconnected.
        ModelError: An argument, a column or a cell is not valid.
    """
    check_choice("spec", spec, ("best", *SPECS))
    check_choice("window", window, get_args(Window))
    cells = take_window(read_cells(frame, age, period, value, weight, max_age), window)
    design = Design(cells)
    design.check_identified()
    check_varies(cells)

    gram = design.gram(cells.weight)
    solutions = {name: LeastSquares(design, gram, name) for name in SPECS}
    scores = {
        name: score(cells, solution.fitted, design.rank(name))
        for name, solution in solutions.items()
    }
    chosen = choose(scores, spec)

    estimates = _smallest(design, chosen, solutions[chosen].coefficients)
    root = _smallest(design, chosen, solutions[chosen].covariance_root())
    std_errors = np.sqrt(scores[chosen].sigma2) * np.linalg.norm(root, axis=1)
    return assemble("intrinsic", window, design, scores, chosen, estimates, std_errors)


def _smallest(design: Design, spec: Spec, coefficients: Floats) -> Floats:
    """Map any solution to the sum-to-zero one of least norm; a matrix, by column.

    The norm is the published one, which omits each factor's last level. It omits the
    intercept too, or the effects on a triangle would depend on the value's unit.
    """
    centred = design.centre(coefficients)
    if spec != "APC":
        return centred
    line = design.centre(design.null_vector())
    normed = np.concatenate([columns[:-1] for columns in design.columns.values()])
    slope = line[normed] @ centred[normed] / (line[normed] @ line[normed])
    smallest: Floats = centred - np.multiply.outer(line, slope)
    return smallest
