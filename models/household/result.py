"""What a simulation returns."""

import polars as pl

from vintagelab.models.household import charts
from vintagelab.models.household.tables import SimulationFrames
from vintagelab.models.results import Plots, Result
from vintagelab.models.shared import summary as text


class Simulation(SimulationFrames, Result):
    """The default risk of portfolios, segments and households, and what it rests on."""

    def __repr__(self) -> str:
        draws, periods = self.info.select("draws", "periods").row(0)
        return f"<household.Simulation: {draws:,} draws, {periods:,} periods>"

    def _plots(self) -> Plots:
        return {
            "history": charts.history(self),
            "segments": charts.segments(self),
            "validation": charts.validation(self),
        }

    def summary(self) -> str:
        """The simulation as text: its facts, each portfolio's risk and the caveats."""
        info = self.info.row(0, named=True)
        facts = {
            "Periods": f"{info['first_period']} to {info['last_period']}",
            "Design": info["design"],
            "Horizon": f"{info['horizon']} quarters",
            "Households": f"{info['households']:,}",
            "Draws": f"{info['draws']:,}",
            "Start in deficit": f"{info['deficit_share']:.1%}",
        }
        risk = self.risk.filter(pl.col("level") != "segment").select(
            "portfolio", "scenario", "mean_npl", "mean_enpl", "npl_level_beta"
        )
        fit = self.validation.select(
            "portfolio", "measure", "theta", "hac_std_error", "correlation"
        )
        remarks = "\n".join(filter(None, [info["fallbacks"], info["warnings"]]))
        return text.summary(
            "Household default simulation",
            text.facts(facts),
            text.table(risk.columns, risk.rows()),
            text.table(fit.columns, fit.rows()) if fit.height else "",
            text.notes(remarks.splitlines()),
        )
