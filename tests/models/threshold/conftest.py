from datetime import date

import numpy as np
import polars as pl
import pytest


def _lenders(seed=0, units=24, periods=30, slope=None, common=0.0, kept=1.0):
    """A synthetic panel whose gap slope is `slope(risk, gap)`; by default it jumps."""
    slope = slope or (lambda risk, gap: np.where(risk > 0.5, -1.0, -0.2))
    rng = np.random.default_rng(seed)
    unit, step = np.indices((units, periods))
    gap = rng.normal(size=periods)[step]
    risk, size, noise = rng.normal(size=(3, units, periods))
    shocks = rng.normal(size=(units, 1)) + common * rng.normal(size=periods)
    columns = {
        "lender": np.char.add("bank ", unit.astype(str)),
        "step": step,
        "category": np.where(unit % 3, "local", "national"),
        "default_rate": slope(risk, gap) * gap + 0.3 * size + 0.3 * noise + shocks,
        "risk": risk.round(2),
        "gap_lag": gap,
        "size": size,
        "loans": rng.uniform(50, 150, (units, periods)),
    }
    quarters = pl.Series(
        [date(2000 + n // 4, n % 4 * 3 + 1, 1) for n in range(periods)]
    )
    frame = pl.DataFrame({name: values.ravel() for name, values in columns.items()})
    frame = frame.with_columns(period=quarters[frame["step"]])
    return frame.filter(rng.random(len(frame)) < kept)


def _refit(frame, regime, switching=("gap_lag",), controls=("size",)):
    """Least squares with a dummy for each lender: the RSS, and the slopes."""
    x = frame.select(switching).to_numpy()
    slopes = [frame[name] for name in controls]
    slopes += [x * (regime == each)[:, None] for each in np.unique(regime)]
    slopes = np.column_stack(slopes)
    design = np.hstack([slopes, frame["lender"].to_dummies().to_numpy()])
    y = frame["default_rate"].to_numpy()
    estimates = np.linalg.lstsq(design, y)[0]
    return np.sum((y - design @ estimates) ** 2), estimates[: slopes.shape[1]]


@pytest.fixture(scope="session")
def lenders():
    return _lenders


@pytest.fixture(scope="session")
def refit():
    return _refit
