"""What a simulation returns."""

import polars as pl

from vintagelab.models.household.charts import borrowers, observed, risk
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
            "history": risk.history(self),
            "segments": risk.segments(self),
            "validation": observed.validation(self),
            "gaps": observed.gaps(self),
            "baselines": observed.baselines(self),
            "job_risk": borrowers.job_risk(self),
            "quintiles": borrowers.quintiles(self),
            "customers": borrowers.customers(self),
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
        means = self.risk.filter(pl.col("level") != "segment").select(
            "portfolio", "scenario", "mean_npl", "mean_enpl", "npl_level_beta"
        )
        fit = self.validation.select(
            "portfolio", "measure", "theta", "hac_std_error", "correlation"
        )
        rivals = self.baselines.drop("tested_periods", "p_value")
        remarks = "\n".join(filter(None, [info["fallbacks"], info["warnings"]]))
        return text.summary(
            "Household default simulation",
            text.facts(facts),
            text.table(means.columns, means.rows()),
            text.table(fit.columns, fit.rows()) if fit.height else "",
            text.table(rivals.columns, rivals.rows()) if rivals.height else "",
            text.notes(remarks.splitlines()),
        )
