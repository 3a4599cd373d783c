"""From a method's solution to the frames that every method returns."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field

import numpy as np
import polars as pl

from vintagelab.models.apc.estimation.design import Design, Spec, factors_of
from vintagelab.models.apc.estimation.selection import Score
from vintagelab.models.apc.estimation.trend import (
    Trend,
    detrend,
    factors_shown,
    flatten,
)
from vintagelab.models.apc.inputs.window import Window
from vintagelab.models.apc.result import Fit
from vintagelab.models.apc.tables import EFFECTS, FITTED, INFO, SELECTION
from vintagelab.models.results import numbered
from vintagelab.models.shared.arrays import Floats

# At this correlation the standard error of a long mean is understated 1.7 times.
STRONG_CORRELATION = 0.5
# From here a small miss in the persistence is a large one in the intervals. A value of
# 1 is no estimate, but follows from values that only grow.
ROUGH_PERSISTENCE = 0.95


@dataclass(frozen=True)
class Solution:
    """The chosen spec's fit, with the line where the method itself puts it."""

    method: str
    spec: Spec
    coefficients: Floats  # one for each column of the design
    error_root: Floats  # R such that their mean squared error is R R'
    interval_df: float  # of Student's t
    fitted: Floats
    residuals: Floats  # scaled to equal variance
    info: Mapping[str, object] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def assemble(
    design: Design,
    scores: Mapping[Spec, Score],
    solution: Solution,
    window: Window,
    trend: Trend,
) -> Fit:
    cells, spec, score = design.cells, solution.spec, scores[solution.spec]
    ages, periods = design.levels["age"], design.levels["period"]
    warnings = [
        *cells.warnings,
        *solution.warnings,
        *_trend_warnings(spec, trend),
        *_residual_warnings(design, score, solution),
    ]
    info = dict.fromkeys(INFO.columns) | {
        "method": solution.method,
        "spec": spec,
        "window": window,
        "trend": trend,
        "response": cells.response,
        "link": "identity",
        "first_age": ages[0],
        "last_age": ages[-1],
        "first_period": cells.timeline.first_day(periods[0]),
        "last_period": cells.timeline.first_day(periods[-1]),
        "first_period_level": periods[0],
        "last_period_level": periods[-1],
        "months_per_age": cells.timeline.age_unit if cells.timeline.is_dated else None,
        "cells_used": len(cells),
        "cells_left_out": cells.rows_read - len(cells),
        "cells_empty": cells.rows_empty,
        "rank": design.rank(spec),
        "residual_df": len(cells) - score.df,
        "sigma2": score.sigma2,
        "r2": score.r2,
        "weighted": cells.is_weighted,
        "converged": True,
        "warnings": "\n".join(warnings) or None,
        **solution.info,
    }
    selection = [
        {"spec": name, "chosen": name == spec, **asdict(scores[name])}
        for name in scores
    ]
    estimates = flatten(design, spec, trend, solution.coefficients)
    return Fit(
        effects=_effects(design, solution, trend, estimates),
        selection=SELECTION.frame(selection),
        fitted=numbered(
            _fitted(design, estimates, solution.fitted), "vintage", "period"
        ),
        info=INFO.frame([info]),
    )


def _effects(
    design: Design, solution: Solution, trend: Trend, estimates: Floats
) -> pl.DataFrame:
    from scipy.special import stdtrit

    root = flatten(design, solution.spec, trend, solution.error_root)
    std_errors = np.linalg.norm(root, axis=1)
    margin = stdtrit(solution.interval_df, 0.975) * std_errors
    by_column = pl.DataFrame(
        {
            "estimate": estimates,
            "std_error": std_errors,
            "lower": estimates - margin,
            "upper": estimates + margin,
            "detrended": detrend(design, estimates),
            "detrended_std_error": np.linalg.norm(detrend(design, root), axis=1),
            "cells": design.totals(np.ones(len(design.cells))),
        }
    )
    absent = dict.fromkeys(["level", "date", "detrended", "detrended_std_error"])
    blocks = [by_column[:1].with_columns(factor=pl.lit("intercept"), **absent)]
    for factor in factors_shown(solution.spec, trend):
        levels = design.levels[factor]
        blocks.append(
            by_column[design.columns[factor]].with_columns(
                factor=pl.lit(factor),
                level=levels,
                date=None if factor == "age" else design.cells.timeline.dates(levels),
            )
        )
    return pl.concat(EFFECTS.frame(block) for block in blocks)


def _fitted(design: Design, estimates: Floats, fitted: Floats) -> pl.DataFrame:
    cells = design.cells
    return FITTED.frame(
        {
            "vintage": cells.timeline.dates(cells.levels("vintage")),
            "period": cells.timeline.dates(cells.levels("period")),
            "age": cells.levels("age"),
            "vintage_level": cells.levels("vintage"),
            "period_level": cells.levels("period"),
            "observed": cells.value,
            "fitted": fitted,
            "age_part": estimates[0] + estimates[design.index["age"]],
            "period_part": estimates[design.index["period"]],
            "vintage_part": estimates[design.index["vintage"]],
        }
    )


def _trend_warnings(spec: Spec, trend: Trend) -> Iterator[str]:
    if added := [f for f in factors_shown(spec, trend) if f not in factors_of(spec)]:
        yield (
            f"Spec {spec} fits no {' or '.join(added)} effect. What is shown there is "
            f'only the straight line that trend="{trend}" moved.'
        )


def _residual_warnings(
    design: Design, score: Score, solution: Solution
) -> Iterator[str]:
    if score.sigma2 == 0:
        yield "The fit is perfect, so every standard error is 0."
        return
    persistence, residual = solution.info.get("persistence"), solution.residuals
    if isinstance(persistence, float) and ROUGH_PERSISTENCE <= persistence < 1:
        yield (
            "A vintage's residuals hardly fade with age, so its effect cannot be told "
            "from its luck. Read the vintage intervals as rough."
        )
    # Cells are in order of vintage and age, so neighbours are one vintage growing old.
    follows = np.diff(design.cells.levels("vintage")) == 0
    lagged, total = residual[1:][follows] @ residual[:-1][follows], residual @ residual
    if persistence is None and lagged > STRONG_CORRELATION * total:
        advice = "" if solution.method == "hazard" else ' Set errors="persistent".'
        yield (
            "A vintage's residuals are correlated from one age to the next "
            f"({lagged / total:.2f}). Intervals and BIC assume that they are not, so "
            f"the intervals are likely to be too narrow.{advice}"
        )
