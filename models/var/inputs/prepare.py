"""From a frame to the sample that is fitted: join, deflate, log, adjust for seasons."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from vintagelab.models.errors import ModelError, NotEnoughData, check_choice
from vintagelab.models.frames import Frame
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.var.inputs.sample import Sample, join
from vintagelab.models.var.inputs.series import read_series

# With fewer, STL cannot tell a season from an accident.
MIN_SEASONAL_YEARS = 3


@dataclass(frozen=True)
class Preparation:
    """Which periods to keep and what to do to each series, as `fit` describes."""

    deflate: Mapping[str, str] = field(default_factory=dict)
    log: Sequence[str] = ()
    seasonal: Sequence[str] = ()
    min_cells: int | None = None
    start: date | int | None = None
    end: date | int | None = None

    def steps(self, name: str) -> list[str]:
        """What is done to a series, in words and in order."""
        asked = {
            f"deflated by {self.deflate.get(name)}": self.deflate,
            "log": self.log,
            "seasonally adjusted": self.seasonal,
        }
        return [step for step, names in asked.items() if name in names]


def prepare(
    frame: Frame,
    macro: Sequence[str],
    components: Sequence[str],
    time: str,
    how: Preparation,
) -> Sample:
    names = [*macro, *components]
    for name in (*how.deflate, *how.log, *how.seasonal):
        check_choice("fitted series", name, names)
    prices = [name for name in dict.fromkeys(how.deflate.values()) if name not in names]
    series = read_series(frame, [*prices, *names], time)
    split = len(prices) + len(macro)
    sound = [each.without_thin_edges(how.min_cells) for each in series[split:]]
    joined = join(series[:split], sound, how.start, how.end)
    levels = np.column_stack([_transformed(joined, name, how) for name in names])
    return replace(joined, macro=tuple(macro), levels=levels)


def _transformed(sample: Sample, name: str, how: Preparation) -> Floats:
    values = sample.column(name)
    if name in how.deflate:
        values = values / _positive(sample, how.deflate[name], "A price index")
    if name in how.log:
        _positive(sample, name, "A series in log")
        values = np.log(values)
    if name in how.seasonal:
        values = values - _season(values, name, sample.months_per_period)
    return values


def _positive(sample: Sample, name: str, role: str) -> Floats:
    values = sample.column(name)
    if len(bad := np.flatnonzero(values <= 0)):
        raise ModelError(
            f"{role} must be above 0, but {name!r} is {values[bad[0]]:g} at "
            f"{sample.label(sample.periods[bad[0]])}."
        )
    return values


def _season(values: Floats, name: str, months_per_period: int | None) -> Floats:
    from statsmodels.tsa.seasonal import STL

    if months_per_period not in (1, 2, 3, 4, 6):
        raise ModelError(
            f"{name!r} has no seasons to adjust for: that takes periods that are "
            "dates, and several to a year."
        )
    per_year = 12 // months_per_period
    if len(values) < MIN_SEASONAL_YEARS * per_year:
        raise NotEnoughData(
            f"Too few periods to adjust {name!r} for seasons: {len(values)}, and it "
            f"takes {MIN_SEASONAL_YEARS * per_year}."
        )
    # A 13-year window keeps the pattern steady, so that a recession stays out of it.
    return np.asarray(STL(values, period=per_year, seasonal=13).fit().seasonal)
