"""What the forecasts of a book return."""

from collections.abc import Callable
from textwrap import fill
from typing import Any

import polars as pl

from vintagelab.models.drawing.formats import percent, whole
from vintagelab.models.forecast import charts
from vintagelab.models.forecast.loss import charts as loss_charts
from vintagelab.models.forecast.loss import readings
from vintagelab.models.forecast.loss.notes import warnings_among
from vintagelab.models.forecast.loss.tables import ExpectedLossFrames
from vintagelab.models.forecast.tables import CurvesFrames
from vintagelab.models.results import Plots, Result
from vintagelab.models.shared import summary as text

_Columns = dict[str, tuple[str, Callable[[Any], str]]]
_SCENARIOS: _Columns = {
    "scenario": ("scenario", str),
    "weight": ("weight", "{:.0%}".format),
    "loss_12m": ("12 months", whole),
    "loss_lifetime": ("lifetime", whole),
    "nine_quarter_loss_rate": ("9 quarters", percent),
    "new_lending_loss": ("new lending", whole),
}
_CAUSES: _Columns = {
    "scenario": ("scenario", str),
    "cause": ("cause", str),
    "loss_lifetime": ("lifetime", whole),
}
_TRIALS: _Columns = {
    "origin": ("back-test from", "{:%Y-%m}".format),
    "horizon_months": ("months", str),
    "expected_amount": ("expected", whole),
    "written_off_amount": ("written off", whole),
}


class Curves(CurvesFrames, Result):
    """Vintage curves continued by every method, and each method's record."""

    def __repr__(self) -> str:
        vintages = self.curves["vintage"].n_unique()
        return f"<forecast.Curves: {vintages:,} vintages, {self.info['method'][0]}>"

    def _plots(self) -> Plots:
        return {"curves": charts.curves(self), "backtest": charts.backtest(self)}

    def summary(self) -> str:
        """The method chosen, the back-test and the assumptions."""
        info = self.info.row(0, named=True)
        facts = {
            "Latest period": info["period"],
            "Method": info["method"],
            "Chosen by": info["chosen_by"],
            "Origins": info["origins"],
        }
        rows = self.backtest.select(
            "method", "horizon_months", "mean_absolute_error", "bias", "coverage"
        )
        return text.summary(
            "Vintage curves",
            text.facts(facts),
            text.table(["method", "months", "error", "bias", "coverage"], rows.rows()),
            text.notes(info["assumptions"].splitlines()),
        )


class ExpectedLoss(ExpectedLossFrames, Result):
    """12-month and lifetime loss on today's book."""

    def __repr__(self) -> str:
        lifetime = self.weighted["loss_lifetime"][0]
        return f"<forecast.ExpectedLoss: {lifetime:,.0f} over the book's life>"

    @property
    def warnings(self) -> list[str]:
        """Those of its `assumptions` that need attention."""
        return warnings_among(self.weighted["assumptions"][0].splitlines())

    def by_quarter(self) -> pl.DataFrame:
        """`paths` by `quarters_ahead`: flows in each quarter, and stocks at its end.

        `period` is the quarter's last. `loss_rate` is write-offs so far, less their
        recoveries, over today's principal. At 9 quarters it is a supervisor's.
        """
        return readings.by_quarter(self)

    def _plots(self) -> Plots:
        return {
            "scenarios": loss_charts.scenarios(self),
            "vintages": loss_charts.vintages(self),
            "range": loss_charts.loss_range(self),
            "paths": loss_charts.paths(self),
            "link": loss_charts.link(self),
            "causes": loss_charts.causes(self),
            "backtest": loss_charts.backtest(self),
        }

    def summary(self) -> str:
        """The total and its range, the scenarios, the link and the back-test."""
        total = self.weighted.row(0, named=True)
        facts = {
            "Performing": whole(total["performing_amount"]),
            "In default": whole(total["default_amount"]),
            "12-month loss": whole(total["loss_12m"]),
            "Lifetime loss": whole(total["loss_lifetime"]),
        }
        if total["level"]:
            facts[f"Its {total['level']:.0%} range, from"] = whole(total["lower"])
            facts["To"] = whole(total["upper"])
        said = [*readings.reverse_tests(self), *readings.links(self)["sentence"]]
        return text.summary(
            "Expected loss",
            text.facts(facts),
            _table(readings.by_scenario(self), _SCENARIOS),
            "\n".join(fill(sentence, text.WIDTH) for sentence in said),
            _table(self.causes.sort("scenario", "ordering"), _CAUSES),
            _table(self.loss_backtest.sort("origin", "horizon_months"), _TRIALS),
            text.notes(total["assumptions"].splitlines()),
        )


def _table(rows: pl.DataFrame, columns: _Columns) -> str:
    columns = {field: shown for field, shown in columns.items() if rows[field].count()}
    cells = [
        ["" if row[f] is None else show(row[f]) for f, (_, show) in columns.items()]
        for row in rows.iter_rows(named=True)
    ]
    return text.table([title for title, _ in columns.values()], cells) if cells else ""
