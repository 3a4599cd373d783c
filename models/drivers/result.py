"""What a fit of the drivers returns."""

from datetime import date
from textwrap import fill

import polars as pl

from vintagelab.models.drivers import changes, charts, words
from vintagelab.models.drivers.tables import DriverFrames
from vintagelab.models.errors import ModelError
from vintagelab.models.results import Plots, Result
from vintagelab.models.shared import summary as text
from vintagelab.models.shared.periods import as_periods


class Drivers(DriverFrames, Result):
    """How far the economy, underwriting and ageing each moved the book's ratio."""

    def __repr__(self) -> str:
        return f"<drivers.Drivers: {self.findings.height} findings>"

    def why_changed(
        self,
        start: date | str,
        end: date | str | None = None,
        *,
        measure: str | None = None,
    ) -> pl.DataFrame:
        """One row: the change, and its four parts with their 90% ranges.

        Args:
            start: Any day of the first period, or text such as "2015-12" or "2015Q4".
            end: Likewise. By default the latest period.
            measure: By default the policy's. With loans, "default_rate" too.
        """
        row = changes.change(self, _day(start), _day(end) if end else None, measure)
        return pl.DataFrame([row], schema_overrides={"write_offs": pl.Float64})

    def summary(self) -> str:
        """What changed and why, and the periods and vintages that stand out."""
        told = [words.told(self, row) for row in changes.main_changes(self)]
        found = list(words.findings(self)) or [words.NO_FINDING]
        cautions = (self.info["warnings"][0] or "").splitlines()
        return text.summary(
            "Economy or underwriting",
            *(
                "\n\n".join(fill(line, text.WIDTH) for line in part)
                for part in (told, found)
            ),
            text.notes([*cautions, words.MEANING, words.ASSUMPTION]),
        )

    def _plots(self) -> Plots:
        return {
            "change": [charts.change(self, changes.main_changes(self)[0])],
            "history": [charts.history(self)],
            "effects": [charts.effect(self, factor) for factor in charts.FACTORS],
        }


def _day(given: date | str) -> date:
    day = as_periods(pl.Series("date", [given]))[0]
    if not isinstance(day, date):
        raise ModelError(f"{given!r} is no date. Write 2024-03-31, 2024-03 or 2024Q1.")
    return day
