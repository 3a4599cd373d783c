"""Series of several frequencies and spans, joined on one calendar without a gap."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.shared.arrays import Floats, Ints, Mask
from vintagelab.models.shared.periods import level_of
from vintagelab.models.var.inputs.series import Series, label

# A VAR takes filled periods for evidence, so they may be only this share of a series.
MOST_FILLED = 0.15


@dataclass(frozen=True)
class Sample:
    """Levels by period and series. Macro series come first, then components."""

    macro: tuple[str, ...]
    components: tuple[str, ...]
    periods: Ints
    levels: Floats
    months_per_period: int | None  # None when periods are integers
    warnings: tuple[str, ...] = ()
    filled: Mapping[str, Ints] = field(default_factory=dict)  # periods, by component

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

    Without components, the coarsest series sets it. Finer series are averaged. A
    component may lack a few periods, as that of vintages does when nothing was lent.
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
    for series in macro:
        _check_gaps(series, periods, pace.step, 0)
    for series in components:
        _check_gaps(series, periods, pace.step, MOST_FILLED)
    filled = {s.name: _gaps(s, periods, pace.step) for s in components}
    return Sample(
        macro=tuple(series.name for series in macro),
        components=tuple(series.name for series in components),
        periods=periods,
        levels=np.column_stack([_means(s, periods, pace.step) for s in everything]),
        months_per_period=pace.step if pace.is_dated else None,
        warnings=(
            *_cut_short(macro, components or [pace], wanted, pace.step),
            *(
                _about_gaps(s, filled[s.name])
                for s in components
                if len(filled[s.name])
            ),
        ),
        filled=filled,
    )


def _check_fits_calendar(series: Series, pace: Series) -> None:
    unit = " months" if pace.is_dated else ""
    can_be_averaged = pace.step % series.step == 0 and pace.is_dated
    if series.step != pace.step and not can_be_averaged:
        raise ModelError(
            f"{series.name!r} steps by {series.step}{unit} and {pace.name!r} by "
            f"{pace.step}. A series is never made finer: load one of the same "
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


def _parts(series: Series, periods: Ints, step: int) -> Ints:
    """For each period, the series' own periods in it."""
    return np.add.outer(periods, np.arange(0, step, series.step))


def _gaps(series: Series, periods: Ints, step: int) -> Ints:
    """The periods that lack any of their values."""
    has_values = np.isin(_parts(series, periods, step), series.periods)
    return np.asarray(periods[~has_values.all(axis=1)])


def _check_gaps(series: Series, periods: Ints, step: int, allowed: float) -> None:
    parts = _parts(series, periods, step)
    if len(missing := np.setdiff1d(parts, series.periods)) > allowed * parts.size:
        limit = (
            f", and at most {allowed:.0%} of its periods are filled in"
            if allowed
            else ""
        )
        raise ModelError(
            f"{series.name!r} has a gap: no value for {_first_of(series, missing)}"
            f"{limit}. Fill it, or keep to one side of it with start or end."
        )


def _means(series: Series, periods: Ints, step: int) -> Floats:
    # A straight line across a gap keeps a component's slope out of the responses.
    values = np.interp(_parts(series, periods, step), series.periods, series.values)
    return np.asarray(values.mean(axis=1))


def _about_gaps(series: Series, gaps: Ints) -> str:
    return (
        f"{series.name!r} has no value for {_first_of(series, gaps)}, as when nothing "
        "was lent. A straight line fills the gap."
    )


def _first_of(series: Series, periods: Ints) -> str:
    others = f" and {len(periods) - 1} more" if len(periods) > 1 else ""
    return series.label(periods[0]) + others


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
