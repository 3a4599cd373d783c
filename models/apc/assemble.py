"""From a method's coefficients to the frames that every method returns."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict

import numpy as np
import polars as pl

from vintagelab.models.apc.cells import Cells, Floats
from vintagelab.models.apc.design import Design, Spec, factors_of
from vintagelab.models.apc.result import Fit
from vintagelab.models.apc.selection import Score
from vintagelab.models.apc.tables import EFFECTS, FITTED, INFO, SELECTION
from vintagelab.models.apc.timeline import Ints
from vintagelab.models.apc.window import Window

# At this correlation the standard error of a long mean is understated 1.7 times.
STRONG_CORRELATION = 0.5


def assemble(
    method: str,
    window: Window,
    design: Design,
    scores: Mapping[Spec, Score],
    spec: Spec,
    estimates: Floats,
    std_errors: Floats,
) -> Fit:
    """`estimates` and `std_errors` have an entry for each column of the design."""
    cells, score = design.cells, scores[spec]
    residual_df = len(cells) - score.df
    ages, periods = design.levels["age"], design.levels["period"]
    warnings = [*cells.warnings, *_warnings(cells, score, design.predict(estimates))]
    info = {
        "method": method,
        "spec": spec,
        "window": window,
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
        "residual_df": residual_df,
        "sigma2": score.sigma2,
        "r2": score.r2,
        "weighted": cells.is_weighted,
        "warnings": "\n".join(warnings) or None,
    }
    selection = [
        {"spec": name, "chosen": name == spec, **asdict(scores[name])}
        for name in scores
    ]
    return Fit(
        effects=_effects(design, spec, estimates, std_errors, residual_df),
        selection=SELECTION.frame(selection),
        fitted=_fitted(design, estimates),
        info=INFO.frame([info]),
    )


def _effects(
    design: Design, spec: Spec, estimates: Floats, std_errors: Floats, df: float
) -> pl.DataFrame:
    from scipy.special import stdtrit

    margin = stdtrit(df, 0.975) * std_errors
    by_column = pl.DataFrame(
        {
            "estimate": estimates,
            "std_error": std_errors,
            "lower": estimates - margin,
            "upper": estimates + margin,
            "cells": design.totals(np.ones(len(design.cells))),
        }
    )
    blocks = [
        by_column[:1].with_columns(
            factor=pl.lit("intercept"), level=None, date=None, detrended=None
        )
    ]
    for factor in factors_of(spec):
        levels, columns = design.levels[factor], design.columns[factor]
        blocks.append(
            by_column[columns].with_columns(
                factor=pl.lit(factor),
                level=levels,
                date=None if factor == "age" else design.cells.timeline.dates(levels),
                detrended=_detrend(levels, estimates[columns]),
            )
        )
    return pl.concat(EFFECTS.frame(block) for block in blocks)


def _detrend(levels: Ints, effects: Floats) -> Floats:
    time = levels - levels.mean()
    detrended: Floats = (
        effects - effects.mean() - time * (time @ effects) / (time @ time)
    )
    return detrended


def _fitted(design: Design, estimates: Floats) -> pl.DataFrame:
    cells = design.cells
    age_part = estimates[0] + estimates[design.index["age"]]
    period_part = estimates[design.index["period"]]
    vintage_part = estimates[design.index["vintage"]]
    return FITTED.frame(
        {
            "vintage": cells.timeline.dates(cells.levels("vintage")),
            "period": cells.timeline.dates(cells.levels("period")),
            "age": cells.levels("age"),
            "vintage_level": cells.levels("vintage"),
            "period_level": cells.levels("period"),
            "observed": cells.value,
            "fitted": age_part + period_part + vintage_part,
            "age_part": age_part,
            "period_part": period_part,
            "vintage_part": vintage_part,
        }
    )


def _warnings(cells: Cells, score: Score, fitted: Floats) -> Iterator[str]:
    if score.sigma2 == 0:
        yield "The fit is perfect, so every standard error is 0."
        return
    # Cells are in order of vintage and age, so neighbours are one vintage growing old.
    residual = np.sqrt(cells.weight) * (cells.value - fitted)
    follows = np.diff(cells.levels("vintage")) == 0
    correlation = residual[1:][follows] @ residual[:-1][follows] / (residual @ residual)
    if correlation > STRONG_CORRELATION:
        yield (
            "A vintage's residuals are correlated from one age to the next "
            f"({correlation:.2f}). Intervals and BIC assume that they are not, so the "
            "intervals are likely to be too narrow."
        )
