"""A fit as its charts and a report read it: in levels, and about the components."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import Calendar
from vintagelab.models.drawing.glossary import PLAIN, Glossary
from vintagelab.models.var.tables import FitFrames


@dataclass(frozen=True)
class Reading:
    fit: FitFrames
    glossary: Glossary = PLAIN

    @cached_property
    def info(self) -> Row:
        return self.fit.info.row(0, named=True)

    @cached_property
    def preparations(self) -> dict[str, str | None]:
        """What was done to each series, in Cholesky order."""
        return dict(self.fit.series.sort("ordering")["series", "preparation"].rows())

    @property
    def names(self) -> list[str]:
        return list(self.preparations)

    @cached_property
    def explained(self) -> list[str]:
        """The components. Without any, the last series stands in for one."""
        components = set(self.fit.series.filter("is_component")["series"])
        return [name for name in self.names if name in components] or self.names[-1:]

    @property
    def macro(self) -> list[str]:
        return [name for name in self.names if name not in self.explained]

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.info["months_per_period"])

    @property
    def band(self) -> str:
        return f"{100 * self.info['level']:g}% band"

    def levels(self, name: str) -> list[dict[str, Any]]:
        """A series' `value` in each `period`, as prepared."""
        rows = self.fit.series.filter(series=name).sort("period_level")
        period = "period" if self.calendar.months else "period_level"
        return rows.select("value", "is_filled", period=period).to_dicts()

    def path(self, shock: str, response: str) -> list[dict[str, Any]]:
        """The level's response by horizon, and the shock's `share` of its variance."""
        keys = ["shock", "response", "horizon"]
        rows = self.fit.responses.filter(shock=shock, response=response)
        rows = rows.join(self.fit.variance, on=keys).sort("horizon")
        if self.info["differenced"]:
            rows = rows.with_columns(
                estimate="cumulative",
                **{name: f"cumulative_{name}" for name in ("lower", "upper", "share")},
            )
        return rows.select(*keys, "estimate", "lower", "upper", "share").to_dicts()

    def contributions(self, response: str) -> list[dict[str, Any]]:
        """Each shock's `contribution` and their `total`, from `since` to `until`."""
        if months := self.calendar.months:
            since = pl.col("period")
            until = since.dt.offset_by(f"{months}mo")
        else:
            span = self.info["last_period_level"] - self.info["first_period_level"]
            since = pl.col("period_level")
            until = since + span // (self.info["periods"] - 1)
        order = self.fit.series.select("ordering", shock="series").unique()
        return (
            self.fit.history.filter(response=response)
            .join(order, on="shock")
            .sort("period_level", "ordering")
            .select(
                *("shock", "contribution"),
                since=since,
                until=until,
                total=pl.sum("contribution").over("period_level"),
            )
            .to_dicts()
        )
