"""The link from macro series to a hazard: a few terms, each with a slope above 0."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from vintagelab.models.forecast.economy.series import Macro
from vintagelab.models.shared.arrays import Floats, Ints

Form = Literal["level", "since_granting", "yearly_change"]
Future = Mapping[str, Macro]
"""Series that go on past today, by name."""


class Counts(NamedTuple):
    """Events by vintage and period, and those expected with no link to the economy."""

    vintage: Ints
    period: Ints
    observed: Floats
    expected: Floats


@dataclass(frozen=True, eq=False)
class Term:
    series: Macro
    form: Form
    lag: int = 0
    """In periods. For a yearly change, those in a year."""
    sign: int = 1
    """-1 for prepayment, which an adverse move can only slow."""
    floor: float = -np.inf
    """For a yearly change: 0 if a recovery is no better than a steady year."""

    def values(self, vintage: Ints, period: Ints, future: Future) -> Floats:
        """No future value lowers it, so a path that is worse throughout costs no less.

        For that a yearly change is, from a year ahead, the mean since today. Else a
        deeper slump would earn a reward on the way back.
        """
        series = future.get(self.series.name, self.series)
        if self.form == "since_granting":
            worse = series.at(period) - series.at(vintage)
            worse = worse - series.trend * (period - vintage)
        elif self.form == "yearly_change":
            start = np.minimum(period - self.lag, self.series.last)
            change = (series.at(period) - series.at(start)) / (period - start)
            worse = self.lag * (change - series.trend).clip(self.floor)
        else:
            then = np.maximum(period - self.lag, series.first)
            worse = series.at(then) - series.trend * (then - series.first)
        return np.asarray(self.sign * worse + np.zeros_like(vintage))


@dataclass(frozen=True)
class Part:
    term: Term
    slope: float
    error: float | None
    source: Literal["fitted", "given", "borrowed"]
    mean: float
    """The term's, over the cells that were seen. `reach` is its range there."""
    reach: tuple[float, float]


@dataclass(frozen=True)
class Link:
    parts: tuple[Part, ...] = ()
    centre: float = 0

    def effect(
        self, vintage: Ints, period: Ints, future: Future | None = None
    ) -> Floats:
        """The log multiple. Before a series starts, it is taken to be at its mean."""
        total = np.full(np.broadcast(vintage, period).shape, -self.centre)
        for part in self.parts:
            values = part.term.values(vintage, period, future or {})
            is_known = period >= part.term.series.first
            total = total + part.slope * (values - part.mean) * is_known
        return total

    def about(self, centre: float) -> Self:
        return replace(self, centre=self.centre + centre)

    def plus(
        self,
        terms: Sequence[Term],
        slopes: Sequence[float] | Floats,
        errors: Sequence[float | None] | Floats,
        counts: Counts,
        source: Literal["fitted", "given", "borrowed"] = "fitted",
    ) -> Self:
        parts = list(self.parts)
        for term, slope, error in zip(terms, slopes, errors, strict=True):
            values, mean = _seen(term, counts)
            reach = float(values.min()), float(values.max())
            parts.append(Part(term, float(slope), error, source, mean, reach))
        return replace(self, parts=tuple(parts))


def centred(terms: Sequence[Term], counts: Counts) -> Floats:
    """A column for each term, as `Link.effect` has it."""
    columns = np.zeros((len(counts.period), len(terms)))
    for column, term in zip(columns.T, terms, strict=True):
        values, mean = _seen(term, counts)
        column[:] = (values - mean) * (counts.period >= term.series.first)
    return columns


def _seen(term: Term, counts: Counts) -> tuple[Floats, float]:
    values = term.values(counts.vintage, counts.period, {})
    weight = counts.expected * (counts.period >= term.series.first) + 1e-300
    return values, float(np.average(values, weights=weight))
