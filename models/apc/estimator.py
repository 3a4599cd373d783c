"""The intrinsic estimator of Fu (2000) and Yang et al. (2008)."""

from typing import Literal, get_args

import numpy as np

from vintagelab.models.apc.arguments import check_shared
from vintagelab.models.apc.assemble import Solution, assemble
from vintagelab.models.apc.estimation.design import Design, Spec
from vintagelab.models.apc.estimation.least_squares import LeastSquares
from vintagelab.models.apc.estimation.persistence import Errors, error_root
from vintagelab.models.apc.estimation.selection import (
    candidates,
    check_varies,
    choose,
    score,
)
from vintagelab.models.apc.estimation.trend import Trend, smallest
from vintagelab.models.apc.inputs.cells import read_cells
from vintagelab.models.apc.inputs.window import Window, take_window
from vintagelab.models.apc.result import Fit
from vintagelab.models.errors import check_choice
from vintagelab.models.frames import Frame
from vintagelab.models.shared.threads import one_thread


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
    trend: Trend = "smallest",
    errors: Errors = "auto",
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
        trend: Where the straight line goes. "smallest" is the estimator's own choice;
            "flat_age", "flat_period" and "flat_vintage" leave that factor no slope.
        errors: "persistent" gives intervals for luck that lasts from one age to the
            next and differs in size, as in a book of loans. "independent" gives the
            published ones. "auto" takes the first if every value is from 0 to 1.

    Raises:
        NotEnoughData: The table is too small, constant or disconnected.
        ModelError: An argument, a column or a cell is not valid.
    """
    check_shared(spec, window, trend)
    check_choice("errors", errors, get_args(Errors))
    cells = take_window(read_cells(frame, age, period, value, weight, max_age), window)
    design = Design(cells)
    specs = candidates(spec, design.check_identified)
    check_varies(cells)

    gram = design.gram(cells.weight)
    solutions = {name: LeastSquares(design, gram, name) for name in specs}
    scores = {
        name: score(cells, solution.fitted, design.rank(name))
        for name, solution in solutions.items()
    }
    chosen = choose(scores, spec)

    fit = solutions[chosen]
    root, persistence = error_root(design, fit, scores[chosen].sigma2, errors)
    solution = Solution(
        method="intrinsic",
        spec=chosen,
        coefficients=smallest(design, chosen, fit.coefficients),
        error_root=smallest(design, chosen, root),
        interval_df=len(cells) - design.rank(chosen),
        fitted=fit.fitted,
        residuals=np.sqrt(cells.weight) * (cells.value - fit.fitted),
        info={"persistence": persistence},
    )
    return assemble(design, scores, solution, window, trend)
