"""The synthetic economy: the factors that move hazards, and the series that show it."""

import numpy as np
import polars as pl

from vintagelab.models.shared.arrays import Floats
from vintagelab.pipelines.demo.streams import stream
from vintagelab.pipelines.demo.world import Spell, World

# An AR(2) with momentum: swings last about three years.
_CYCLE_LAGS = (1.72, -0.76)
_BURN_IN_MONTHS = 120


def planted_factors(world: World, *, seed: int = 0) -> pl.DataFrame:
    """The truth, by `period`: what multiplies the chance of falling behind.

    `period_factor` applies to every live loan in that month, raised to its lender's
    cyclicality. `vintage_factor` applies for life to the loans granted in it. A default
    comes at least three months after falling behind, so NPL ratios trail the former.
    """
    stress = _stress(world, seed)
    laxity = _log_factor(world, world.loose_lending) - world.boom_laxity * stress
    return pl.DataFrame(
        {
            "period": world.periods(),
            "period_factor": np.exp(stress),
            "vintage_factor": np.exp(laxity),
        }
    )


def macro_series(world: World, *, seed: int = 0) -> pl.DataFrame:
    """Monthly series: `activity` and real `credit` as indices, the rest as fractions.

    Each reads the cycle with an error of its own, as published statistics do.
    """
    rng = stream(seed, "macro")
    stress = _stress(world, seed)
    loose = _log_factor(world, world.loose_lending)
    years = np.arange(world.months) / 12

    def error(monthly_sd: float) -> Floats:
        return _autoregression((0.97, 0.0), rng.normal(0, monthly_sd, world.months))

    log_activity = 0.02 * years - 0.1 * stress + error(0.001)
    unemployment = 0.06 * np.exp(0.7 * stress + error(0.008))
    real_rate = 0.015 - 0.02 * stress + error(0.001)
    spread = 0.05 * np.exp(0.4 * stress - 0.2 * loose + error(0.02))
    credit_growth = 0.003 - 0.008 * stress + 0.006 * loose
    log_credit = np.cumsum(credit_growth) + error(0.003)
    return pl.DataFrame(
        {
            "period": world.periods(),
            "activity": (100 * np.exp(log_activity)).round(3),
            "unemployment": unemployment.round(5),
            "real_rate": real_rate.round(5),
            "spread": spread.round(5),
            "credit": (100 * np.exp(log_credit)).round(3),
        }
    )


def _stress(world: World, seed: int) -> Floats:
    """The log of the period factor: above 0 in bad times."""
    a, b = _CYCLE_LAGS
    variance = (1 - b) / ((1 + b) * ((1 - b) ** 2 - a**2))
    shocks = stream(seed, "cycle").standard_normal(_BURN_IN_MONTHS + world.months)
    cycle = _autoregression(_CYCLE_LAGS, shocks)[_BURN_IN_MONTHS:] / np.sqrt(variance)
    stress: Floats = world.cycle_volatility * cycle
    return stress + _log_factor(world, world.recession)


def _autoregression(lags: tuple[float, float], shocks: Floats) -> Floats:
    path = [0.0, 0.0]
    for shock in shocks:
        path.append(lags[0] * path[-1] + lags[1] * path[-2] + shock)
    return np.array(path[2:])


def _log_factor(world: World, spell: Spell | None) -> Floats:
    if spell is None:
        return np.zeros(world.months)
    month = np.arange(world.months)
    months_inside = 1 + np.minimum(
        month - world.month_index(spell.first), world.month_index(spell.last) - month
    )
    strength = np.clip(months_inside / (spell.ramp_months + 1), 0, 1)
    log_factor: Floats = strength * np.log(spell.factor)
    return log_factor
