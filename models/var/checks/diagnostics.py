"""Tests of the residuals, as in Lütkepohl (2005), sections 4.4, 4.5 and 16.5."""

from collections.abc import Iterator, Sequence

import numpy as np

from vintagelab.models.shared.arrays import Floats
from vintagelab.models.var.checks.verdicts import Outcome
from vintagelab.models.var.system import System, windows

PORTMANTEAU_LAGS = 16
JOINT_ARCH_LAGS, SINGLE_ARCH_LAGS = 5, 4


def diagnose(system: System, names: Sequence[str]) -> Iterator[Outcome]:
    """Tests of all residuals together, then of each equation's."""
    white = _whiten(system.residuals)
    yield from portmanteau(system)
    yield from _normality(white, None)
    yield _arch_lm(white, None, JOINT_ARCH_LAGS)
    for name, residuals in zip(names, system.residuals.T, strict=True):
        single = _whiten(residuals[:, None])
        yield _normality(single, name)[0]
        yield _arch_lm(single, name, SINGLE_ARCH_LAGS)


def portmanteau(system: System) -> tuple[Outcome, Outcome]:
    """The plain test, and the one adjusted for small samples."""
    white, count = _whiten(system.residuals), system.observations
    most = max(min(PORTMANTEAU_LAGS, count // 4), system.lags + 2)
    lags = np.arange(1, most + 1)
    squares = np.array([np.sum((white[j:].T @ white[:-j]) ** 2) for j in lags])
    df = system.size**2 * (most - system.lags)
    return (
        _chi2("portmanteau", None, squares.sum() / count, df, most),
        _chi2("portmanteau_adjusted", None, sum(squares / (count - lags)), df, most),
    )


def _whiten(residuals: Floats) -> Floats:
    """Residuals with unit covariance, by the Cholesky factor in the series' order."""
    basis, triangle = np.linalg.qr(residuals)
    return np.asarray(basis * np.sign(np.diag(triangle)) * np.sqrt(len(residuals)))


def _normality(white: Floats, name: str | None) -> list[Outcome]:
    count, size = white.shape
    skewness = count * np.sum((white**3).mean(axis=0) ** 2) / 6
    kurtosis = count * np.sum(((white**4).mean(axis=0) - 3) ** 2) / 24
    return [
        _chi2("jarque_bera", name, skewness + kurtosis, 2 * size),
        _chi2("skewness", name, skewness, size),
        _chi2("kurtosis", name, kurtosis, size),
    ]


def _arch_lm(white: Floats, name: str | None, most: int) -> Outcome:
    """Whether squares and cross products of residuals can be told from their past."""
    left, right = np.triu_indices(white.shape[1])
    products, size = white[:, left] * white[:, right], len(left)
    # Regressors may use up two thirds of the observations.
    lags = min(most, (2 * len(white) - 3) // (3 * size + 2))
    if lags < 1:
        return Outcome("arch_lm", name, "residual")
    rows = windows(products, lags)
    centred = rows - rows.mean(axis=0)
    past, present = (np.linalg.qr(part).Q for part in np.hsplit(centred, [-size]))
    # n times the sum of squared canonical correlations; for one series, n R-squared.
    statistic = len(rows) * np.sum((past.T @ present) ** 2)
    return _chi2("arch_lm", name, statistic, lags * size**2, lags)


def _chi2(
    test: str, name: str | None, statistic: float, df: int, lags: int | None = None
) -> Outcome:
    from scipy.special import chdtrc

    p_value = float(chdtrc(df, statistic))
    return Outcome(
        test, name, "residual", lags=lags, statistic=statistic, df=df, p_value=p_value
    )
