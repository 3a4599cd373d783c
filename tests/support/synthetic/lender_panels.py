"""Synthetic lenders whose default rates persist, with or without a threshold."""

from dataclasses import dataclass

import numpy as np
import polars as pl

WARM_UP = 30
USUAL, NOISE, SLOPE = 0.02, 0.002, -0.0005


@dataclass(frozen=True)
class Lenders:
    """rate = level + persistence * lag + slope * gap + noise, with an AR(1) gap."""

    persistence: float = 0.0
    common: float = 0.0  # the spread of shocks that all share, beside 1 for their own
    kept: float = 1.0  # the share of rows
    jump: float = 0.0  # what the slope gains, in slopes, after a rate above the usual
    lenders: int = 50
    quarters: int = 48
    lasting: float = 0.0  # the persistence of the common shocks
    is_in_noise: bool = False  # the noise persists, and the gap's effect does not
    is_skewed: bool = False  # gamma noise, whose spread differs by lender
    variety: float = 0.0  # the spread of lenders' own slopes, in slopes

    def panel(self, seed):
        rng = np.random.default_rng(seed)
        shape = (self.lenders, WARM_UP + self.quarters)
        gap = _persistent(rng, 0.8, shape[1])
        noise = rng.normal(size=shape)
        if self.is_skewed:
            spread = rng.lognormal(0, 0.5, (self.lenders, 1))
            noise = spread * (rng.gamma(1, size=shape) - 1)
        noise = NOISE * (noise + self.common * _persistent(rng, self.lasting, shape[1]))
        level = USUAL + NOISE * rng.normal(size=self.lenders) * (self.lenders > 1)
        rate, carried = np.tile(level[:, None], shape[1]), np.zeros(self.lenders)
        slope = SLOPE * (1 + self.variety * rng.normal(size=self.lenders))
        for t in range(1, shape[1]):
            effect = slope * gap[t] * (1 + self.jump * (rate[:, t - 1] > USUAL))
            deviation = self.persistence * carried + effect + noise[:, t]
            carried = deviation - effect * self.is_in_noise
            rate[:, t] = level + deviation
        lender, period = np.indices(shape)
        columns = {"lender": lender, "period": period, "gap_lag": gap[period]}
        columns |= {"default_rate": rate, "default_rate_lag": np.roll(rate, 1, axis=1)}
        # The study's controls, which have no effect here.
        size = np.cumsum(rng.normal(0.01, 0.03, shape), axis=1)
        growth = np.diff(size, prepend=0)
        for name, values in (("size", size), ("growth", growth)):
            columns |= {name: values, f"{name}_2": values**2, f"{name}_3": values**3}
        columns["size_growth"] = size * growth
        frame = pl.DataFrame({n: v[:, WARM_UP:].ravel() for n, v in columns.items()})
        return frame.filter(rng.random(len(frame)) < self.kept)


def _persistent(rng, rho, periods):
    values = rng.normal(size=periods)
    for t in range(1, periods):
        values[t] = rho * values[t - 1] + np.sqrt(1 - rho**2) * values[t]
    return values
