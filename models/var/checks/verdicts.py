"""The outcome of a statistical test, and its verdict in words."""

from dataclasses import dataclass

SIGNIFICANCE = 0.05

# What each test says when its null hypothesis stands, and when it is rejected.
_WORDS = {
    "kpss": ("stationary", "unit root"),
    "phillips_perron": ("unit root", "stationary"),
    "shin": ("cointegrated", "not cointegrated"),
    "portmanteau": ("uncorrelated", "autocorrelated"),
    "portmanteau_adjusted": ("uncorrelated", "autocorrelated"),
    "jarque_bera": ("normal", "not normal"),
    "skewness": ("symmetric", "skewed"),
    "kurtosis": ("normal tails", "other tails"),
    "arch_lm": ("constant variance", "changing variance"),
}


@dataclass(frozen=True)
class Outcome:
    """A row of the `tests` frame. Without a statistic, the test could not be run."""

    test: str
    series: str | None
    form: str
    trend: str | None = None
    lags: int | None = None
    leads: int | None = None
    statistic: float | None = None
    df: int | None = None
    p_value: float | None = None
    critical_10: float | None = None
    critical_5: float | None = None
    critical_1: float | None = None

    @property
    def rejected(self) -> bool | None:
        if self.p_value is not None:
            return bool(self.p_value < SIGNIFICANCE)
        if self.statistic is None or self.critical_5 is None:
            return None
        return bool(self.statistic > self.critical_5)

    @property
    def verdict(self) -> str:
        if self.rejected is None:
            return "not run" if self.statistic is None else "no critical value"
        return _WORDS[self.test][self.rejected]
