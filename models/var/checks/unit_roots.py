"""Do the series want differencing? KPSS, Phillips-Perron, and Shin's cointegration."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np

from vintagelab.models.errors import NotEnoughData
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.var.checks.verdicts import Outcome
from vintagelab.models.var.inputs.sample import Sample
from vintagelab.models.var.system import windows

Trend = Literal["n", "c", "ct"]

# Upper 10%, 5% and 1% points: Kwiatkowski et al. (1992), table 1.
KPSS_CRITICAL = {"c": (0.347, 0.463, 0.739), "ct": (0.119, 0.146, 0.216)}
# Likewise, for one to five regressors: Shin (1994), table 1.
SHIN_CRITICAL = {
    "n": (
        (0.841, 1.199, 2.126),
        (0.624, 0.895, 1.623),
        (0.475, 0.682, 1.305),
        (0.374, 0.537, 1.003),
        (0.307, 0.433, 0.781),
    ),
    "c": (
        (0.231, 0.314, 0.533),
        (0.163, 0.221, 0.380),
        (0.121, 0.159, 0.271),
        (0.094, 0.121, 0.208),
        (0.075, 0.097, 0.158),
    ),
    "ct": (
        (0.097, 0.121, 0.184),
        (0.081, 0.101, 0.150),
        (0.069, 0.085, 0.126),
        (0.056, 0.073, 0.109),
        (0.050, 0.061, 0.087),
    ),
}


def examine(
    sample: Sample, trend: Trend, lags: int | None, leads: int | None
) -> Iterator[Outcome]:
    """Each series' levels and differences, then each component against the economy."""
    count = len(sample.periods)
    if lags is None:
        lags = int(4 * (count / 100) ** 0.25)
    elif lags > count // 2:
        raise NotEnoughData(
            f"Too few periods for test_lags = {lags}: {count} allow {count // 2}."
        )
    for name, levels in zip(sample.names, sample.levels.T, strict=True):
        yield from _unit_root(name, "level", levels, trend == "ct", lags)
        yield from _unit_root(name, "difference", np.diff(levels), False, lags)

    # Without components, the last series stands in for one.
    split = min(len(sample.macro), len(sample.names) - 1)
    for name in sample.names[split:] if split else ():
        economy = sample.levels[:, :split]
        yield _shin(name, sample.column(name), economy, trend, lags, leads)


def _unit_root(
    name: str, form: str, values: Floats, has_trend: bool, lags: int
) -> Iterator[Outcome]:
    from arch.unitroot import KPSS, PhillipsPerron
    from arch.utility.exceptions import InfeasibleTestException

    trend: Literal["c", "ct"] = "ct" if has_trend else "c"
    values = (values - values.mean()) / values.std()
    kpss = Outcome("kpss", name, form, trend, lags)
    yield _judged(kpss, KPSS(values, lags, trend).stat, KPSS_CRITICAL[trend])
    outcome = Outcome("phillips_perron", name, form, trend, lags)
    found = PhillipsPerron(values, lags, trend)
    with suppress(InfeasibleTestException):
        critical = [found.critical_values[size] for size in ("10%", "5%", "1%")]
        outcome = _judged(replace(outcome, p_value=found.pvalue), found.stat, critical)
    yield outcome


def _shin(
    name: str, y: Floats, x: Floats, trend: Trend, lags: int, leads: int | None
) -> Outcome:
    """KPSS on the residuals of y on x and on leads and lags of x's differences."""
    from arch.utility.cov import cov_nw

    count, size = x.shape
    terms = {"n": 0, "c": 1, "ct": 2}[trend]
    # Regressors may use up half of the observations.
    most = (count - 1 - 2 * terms - 4 * size) // (4 * size + 2)
    if leads is None:
        leads = max(min(int(np.cbrt(count)), most), 0)
    outcome = Outcome("shin", name, "level", trend, lags, leads)
    if leads > most or lags >= count - 2 * leads - 1:
        return outcome

    kept = slice(leads + 1, count - leads)
    changes = windows(np.diff(x, axis=0), 2 * leads)
    line = np.vander(np.arange(len(changes)), terms)
    basis = np.linalg.qr(np.column_stack([line, x[kept], changes])).Q
    residuals = y[kept] - basis @ (basis.T @ y[kept])
    variance = float(cov_nw(residuals, lags, demean=False))
    statistic = np.sum(residuals.cumsum() ** 2) / (len(residuals) ** 2 * variance)
    if size > len(SHIN_CRITICAL[trend]):
        return replace(outcome, statistic=statistic)
    return _judged(outcome, statistic, SHIN_CRITICAL[trend][size - 1])


def _judged(outcome: Outcome, statistic: float, critical: Sequence[float]) -> Outcome:
    ten, five, one = critical
    return replace(
        outcome, statistic=statistic, critical_10=ten, critical_5=five, critical_1=one
    )
