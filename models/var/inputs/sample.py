"""Series of several frequencies and spans, joined on one calendar without a gap."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.shared.arrays import Floats, Ints, Mask
from vintagelab.models.shared.periods import level_of
from vintagelab.models.var.inputs.series import Series, label


@dataclass(frozen=True)
class Sample:
    """Levels by period and series. Macro series come first, then components."""

    macro: tuple[str, ...]
    components: tuple[str, ...]
    periods: Ints
    levels: Floats
    months_per_period: int | None  # None when periods are integers
    warnings: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.macro, *self.components)

    @property
    def is_dated(self) -> bool:
        return self.months_per_period is not None

    def label(self, period: int) -> str:
        return label(period, self.is_dated)

    def column(self, name: str) -> Floats:
        return self.levels[:, self.names.index(name)]


def join(
    macro: Sequence[Series],
    components: Sequence[Series],
    start: date | int | None = None,
    end: date | int | None = None,
) -> Sample:
    """The whole periods that all series cover, at the components' frequency.

    Without components, the coarsest series sets it. Finer series are averaged.
    """
    everything = [*macro, *components]
    pace = max(components or macro, key=lambda series: series.step)
    for series in everything:
        _check_fits_calendar(series, pace)

    wanted = np.arange(pace.periods[0], pace.periods[-1] + 1, pace.step)
    if start is not None:
        wanted = wanted[wanted >= _bound("start", start, pace)]
    if end is not None:
        wanted = wanted[wanted <= _bound("end", end, pace)]
    covers = [_covers(series, wanted, pace.step) for series in everything]
    periods = wanted[np.all(covers, axis=0)]
    if not len(periods):
        spans = "; ".join(map(_span, everything))
        raise NotEnoughData(
            f"The series have no period in common ({spans}). Load more of them"
            + ("." if start is None and end is None else ", or widen start and end.")
        )
    return Sample(
        macro=tuple(series.name for series in macro),
        components=tuple(series.name for series in components),
        periods=periods,
        levels=np.column_stack([_means(s, periods, pace.step) for s in everything]),
        months_per_period=pace.step if pace.is_dated else None,
        warnings=tuple(_cut_short(macro, components or [pace], wanted, pace.step)),
    )


def _check_fits_calendar(series: Series, pace: Series) -> None:
    unit = " months" if pace.is_dated else ""
    can_be_averaged = pace.step % series.step == 0 and pace.is_dated
    if series.step != pace.step and not can_be_averaged:
        raise ModelError(
            f"{series.name!r} steps by {series.step}{unit} and {pace.name!r} by "
            f"{pace.step}. A series is never interpolated: load one of the same "
            "frequency, or fit the components at the coarser one."
        )
    if (series.periods[0] - pace.periods[0]) % series.step:
        raise ModelError(
            f"The periods of {series.name!r} and {pace.name!r} are out of step: one "
            f"starts at {series.label(series.periods[0])} and the other at "
            f"{pace.label(pace.periods[0])}. Date both by their periods' first days."
        )


def _bound(argument: str, given: date | int, pace: Series) -> int:
    if isinstance(given, date) and pace.is_dated:
        return level_of(given)
    if isinstance(given, int | np.integer) and not pace.is_dated:
        return given
    kind = "a date" if pace.is_dated else "a whole number"
    raise ModelError(f"{argument} must be {kind}, as the periods are, not {given!r}.")


def _covers(series: Series, periods: Ints, step: int) -> Mask:
    """Whether each period lies wholly between the series' first and last values."""
    last = series.periods[-1] + series.step - step
    return np.asarray((periods >= series.periods[0]) & (periods <= last))


def _means(series: Series, periods: Ints, step: int) -> Floats:
    parts = periods[:, None] + np.arange(0, step, series.step)
    if len(missing := np.setdiff1d(parts, series.periods)):
        others = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise ModelError(
            f"{series.name!r} has a gap: no value for {series.label(missing[0])}"
            f"{others}. Fill it, or keep to one side of it with start or end."
        )
    means: Floats = series.values[np.searchsorted(series.periods, parts)].mean(axis=1)
    return means


def _cut_short(
    macro: Sequence[Series], explained: Sequence[Series], periods: Ints, step: int
) -> Iterator[str]:
    periods = periods[np.all([_covers(s, periods, step) for s in explained], axis=0)]
    for series in macro:
        if lost := np.count_nonzero(~_covers(series, periods, step)):
            yield (
                f"{_span(series)} only, which leaves out {lost} of {len(periods)} "
                "periods."
            )


def _span(series: Series) -> str:
    first, last = map(series.label, series.periods[[0, -1]])
    return f"{series.name!r} runs from {first} to {last}"
