"""Bands for responses, from a residual bootstrap that keeps the restrictions.

Least squares understates how long shocks last, and a plain bootstrap does so twice:
in the system that draws the histories, and in each refit. Kilian (1998) measures that
bias by a first bootstrap, and takes it out of both.
"""

from dataclasses import replace
from math import ceil
from typing import Literal

import numpy as np

from vintagelab.models.errors import ModelError
from vintagelab.models.shared.arguments import check_number
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.var.system import (
    System,
    estimate,
    is_stable,
    project,
    responses,
    windows,
)

Bands = Literal["corrected", "plain"]

# Draws needed beyond each end of a band: to have one at all, and for a steady one.
MIN_TAIL_DRAWS, STEADY_TAIL_DRAWS = 1, 10
# Draws fitted at once. More would only take memory.
BATCH = 125
# The shares of the bias to take out, tried in turn until the system stays stable.
BIAS_SHARES = (1, 0.75, 0.5, 0.25)


def draws_needed(level: float, in_each_tail: int) -> int:
    return ceil(round(2 * in_each_tail / (1 - level), 6))


def check_draws(draws: int, level: float) -> None:
    check_number("level", level, "between 0 and 1, such as 0.9", lambda x: 0 < x < 1)
    if draws < (needed := draws_needed(level, MIN_TAIL_DRAWS)):
        raise ModelError(
            f"Too few draws for a level of {level:g}: {draws}, and it takes at least "
            f"{needed}. Raise draws or lower level."
        )


def response_bands(
    system: System,
    data: Floats,
    horizon: int,
    draws: int,
    level: float,
    seed: int,
    bands: Bands = "corrected",
) -> tuple[Floats, Floats]:
    """The lower and upper ends for the responses, then for their running sums."""
    rng = np.random.default_rng(seed)
    # Draws lie along the last axis, where sorting them is fastest.
    drawn = np.empty((system.size, horizon + 1, system.size, draws))
    try:
        if bands == "corrected":
            bias = _redraw(system, data, BATCH, rng).slopes.mean(axis=0) - system.slopes
            system = _to_draw_from(_corrected(system, bias), data)
        for batch in np.split(drawn, range(BATCH, draws, BATCH), axis=-1):
            refitted = _redraw(system, data, batch.shape[-1], rng)
            if bands == "corrected":
                refitted = _corrected(refitted, bias)
            batch[:] = np.moveaxis(responses(refitted, horizon), 0, -1)
    except np.linalg.LinAlgError as error:
        raise ModelError(
            "The bootstrap drew histories that cannot be fitted: the series explode, "
            "or seldom move. Take logs or differences, or use fewer series or lags."
        ) from error
    return band_of(drawn, level), band_of(drawn.cumsum(axis=1), level)


def _redraw(
    system: System, data: Floats, draws: int, rng: np.random.Generator
) -> System:
    """The system refitted to histories rebuilt from its own resampled residuals."""
    start = np.broadcast_to(data[: system.lags], (draws, system.lags, system.size))
    picks = rng.integers(system.observations, size=(draws, system.observations))
    paths = project(system, system.intercept + system.residuals[picks], start)
    return estimate(np.concatenate([start, paths], axis=1), system.lags, system.macro)


def _corrected(system: System, bias: Floats) -> System:
    """With as much of the bias out of its slopes as leaves it stable."""
    slopes = system.slopes.reshape(-1, *bias.shape).copy()
    left = np.arange(len(slopes))
    for share in BIAS_SHARES:
        tried = slopes[left] - share * bias
        is_kept = is_stable(tried)
        slopes[left[is_kept]] = tried[is_kept]
        left = left[~is_kept]
    return replace(system, slopes=slopes.reshape(system.slopes.shape))


def _to_draw_from(system: System, data: Floats) -> System:
    """About the data's own mean, and with shocks as large as before the fit."""
    means = windows(data, system.lags).mean(axis=0)
    return replace(
        system,
        intercept=means[-system.size :] - means[: -system.size] @ system.slopes,
        residuals=system.residuals * np.sqrt(system.observations / system.residual_df),
    )


def band_of(drawn: Floats, level: float) -> Floats:
    """As np.quantile along the last axis, which takes several times as long."""
    ordered = np.moveaxis(np.sort(drawn), -1, 0)
    rank, weight = divmod((len(ordered) - 1) * (1 - level) / 2, 1)
    outer, inner = (ordered[[n, -1 - n]] for n in (int(rank), int(rank) + 1))
    return np.asarray(outer + weight * (inner - outer))
