"""The elastic net of Zou and Hastie (2005), on one dummy for each level."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, get_args

import numpy as np

from vintagelab.models.apc.arguments import check_shared, check_tuning
from vintagelab.models.apc.assemble import Solution, assemble
from vintagelab.models.apc.estimation.design import Design, Spec, factors_of
from vintagelab.models.apc.estimation.least_squares import LeastSquares
from vintagelab.models.apc.estimation.net_search import Net, NetFit
from vintagelab.models.apc.estimation.persistence import Errors, error_root
from vintagelab.models.apc.estimation.selection import (
    candidates,
    check_varies,
    choose,
    score,
)
from vintagelab.models.apc.estimation.trend import (
    Trend,
    flatten,
    smallest,
    smallest_overall,
)
from vintagelab.models.apc.inputs.cells import read_cells
from vintagelab.models.apc.inputs.window import Window, take_window
from vintagelab.models.apc.result import Fit
from vintagelab.models.errors import NotEnoughData, check_choice
from vintagelab.models.frames import Frame
from vintagelab.models.shared.arguments import check_whole
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.shared.threads import one_thread

KKT_TOLERANCE = 1e-7


@one_thread()
def elastic_net(
    frame: Frame,
    age: str = "age",
    period: str = "period",
    value: str = "value",
    weight: str | None = None,
    spec: Literal["best", Spec] = "best",
    window: Window = "all",
    max_age: int | None = None,
    trend: Trend = "smallest",
    errors: Errors = "auto",
    l1_ratio: float | None = None,
    penalty: float | None = None,
    folds: int = 10,
    seed: int = 0,
) -> Fit:
    """Split a value into age, period and vintage effects, shrunk toward 0.

    For n cells and effects b, with a free intercept, it minimises

        RSS / (2n) + penalty * ((1 - l1_ratio) * sum(b²) / 2 + l1_ratio * sum(|b|))

    The arguments up to `errors` are those of `intrinsic`, but every cell is fitted by
    default, and "smallest" leaves the straight line where the penalty puts it.

    Args:
        l1_ratio: From 0 (ridge) to 1 (lasso). By default each spec takes the best of
            0, 0.1, ..., 1 by cross-validation.
        penalty: Above 0. By default each spec takes the best of 100 for each ratio.
        folds: The number of parts into which cross-validation splits the cells.
        seed: Fixes that split.

    Raises:
        NotEnoughData: The table is too small, constant or disconnected.
        ModelError: An argument, a column or a cell is not valid.
    """
    check_shared(spec, window, trend)
    check_choice("errors", errors, get_args(Errors))
    check_tuning("l1_ratio", l1_ratio, "from 0 to 1", lambda x: 0 <= x <= 1)
    check_tuning("penalty", penalty, "above 0", lambda x: x > 0)
    check_whole("folds", folds, 2)
    check_whole("seed", seed, 0)
    cells = take_window(read_cells(frame, age, period, value, weight, max_age), window)
    design = Design(cells)
    specs = candidates(spec, design.check_identified)
    check_varies(cells)
    if folds > len(cells) and None in (l1_ratio, penalty):
        raise NotEnoughData(
            f"Too few cells: {len(cells)} for {folds} folds. Set folds to "
            f"{len(cells)} or fewer."
        )

    net = Net(design, np.random.default_rng(seed).permutation(len(cells)) % folds)
    fits = {name: net.fit(name, net.choose(name, l1_ratio, penalty)) for name in specs}
    scores = {
        name: replace(
            score(cells, design.predict(fit.coefficients), fit.df),
            l1_ratio=fit.choice.l1_ratio,
            penalty=fit.choice.penalty,
            cv_error=fit.choice.cv_error,
        )
        for name, fit in fits.items()
    }
    chosen = choose(scores, spec)
    solution = _solution(design, net.gram, fits, chosen, trend, errors)
    return assemble(design, scores, solution, window, trend)


def _solution(
    design: Design,
    gram: Floats,
    fits: dict[Spec, NetFit],
    spec: Spec,
    trend: Trend,
    errors: Errors,
) -> Solution:
    cells, coefficients = design.cells, fits[spec].coefficients
    plain = LeastSquares(design, gram, spec)
    sigma2 = score(cells, plain.fitted, design.rank(spec)).sigma2
    # Shrinking trades noise for bias, so its own variance would promise too much. The
    # error is that of least squares, plus how far the penalty moved each effect.
    root, persistence = error_root(design, plain, sigma2, errors)
    root = np.column_stack([root, coefficients - plain.coefficients])
    ours = flatten(design, spec, trend, coefficients)
    intrinsic = flatten(design, spec, trend, smallest(design, spec, plain.coefficients))
    correlations = {
        f"{factor}_correlation": _correlation(ours[columns], intrinsic[columns])
        for factor, columns in design.columns.items()
        if factor in factors_of(spec)
    }
    failures = tuple(_failures(fits))
    fitted = design.predict(coefficients)
    return Solution(
        method="elastic_net",
        spec=spec,
        coefficients=coefficients,
        error_root=smallest_overall(design, spec, root),
        interval_df=len(cells) - design.rank(spec),
        fitted=fitted,
        residuals=np.sqrt(cells.weight) * (cells.value - fitted),
        info={
            "converged": not failures,
            "kkt_violation": fits[spec].kkt_violation,
            "persistence": persistence,
            **correlations,
        },
        warnings=failures,
    )


def _correlation(ours: Floats, theirs: Floats) -> float | None:
    """Of two centred vectors. None where the penalty left nothing to correlate."""
    scale = np.linalg.norm(ours) * np.linalg.norm(theirs)
    return float(np.clip(ours @ theirs / scale, -1, 1)) if scale else None


def _failures(fits: dict[Spec, NetFit]) -> Iterator[str]:
    if specs := [name for name, f in fits.items() if f.kkt_violation > KKT_TOLERANCE]:
        yield (
            f"The fit of {', '.join(specs)} did not converge, so its effects and BIC "
            "are approximate. Try a larger penalty, or l1_ratio=0."
        )
    if specs := [name for name, f in fits.items() if not f.choice.has_settled]:
        yield (
            f"Some cross-validation fits of {', '.join(specs)} did not converge, so "
            "the penalty chosen may not be the best. Ridge, l1_ratio=0, is exact."
        )
