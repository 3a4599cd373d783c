"""What an age-period-vintage fit returns."""

import polars as pl

from vintagelab.models.apc import charts
from vintagelab.models.apc.estimation.design import FACTORS
from vintagelab.models.apc.tables import FitFrames
from vintagelab.models.results import Plots, Result
from vintagelab.models.shared import summary as text
from vintagelab.models.shared.periods import ends_of

TREND_NOTE = (
    "A straight line can move among age, period and vintage without changing the fit. "
    "The slopes shown are a convention; the detrended effects do not depend on it."
)


class Fit(FitFrames, Result):
    """Age, period and vintage effects, with what is needed to judge them."""

    def __repr__(self) -> str:
        method, spec, cells = self.info.select("method", "spec", "cells_used").row(0)
        return f"<apc.Fit: {method}, spec {spec}, {cells:,} cells>"

    def _plots(self) -> Plots:
        return {
            "effects": charts.effects(self),
            **{f: charts.effect(self, f) for f in FACTORS.values()},
            "parts": charts.parts(self),
        }

    def summary(self) -> str:
        """The fit as text: its facts, the seven specs, every effect and the caveats."""
        info = self.info.row(0, named=True)
        first, last = ends_of(info)
        noise = "Dispersion" if info["method"] == "hazard" else "Residual variance"
        facts = {
            "Method": info["method"],
            "Spec": info["spec"],
            "Window": info["window"],
            "Trend": info["trend"],
            "Link": info["link"],
            "Ages": f"{info['first_age']} to {info['last_age']}",
            "Periods": f"{first} to {last}",
            "Weighted": "yes" if info["weighted"] else "no",
            "Cells used": f"{info['cells_used']:,}",
            "Cells left out": f"{info['cells_left_out']:,}",
            "Rank": info["rank"],
            "Df residuals": f"{info['residual_df']:,g}",
            noise: info["sigma2"],
            "R-squared": info["r2"],
            "Converged": "yes" if info["converged"] else "no",
        }
        best = self.selection.filter("chosen").row(0, named=True)
        particular = {
            "Deviance": info["deviance"],
            "L1 ratio": best["l1_ratio"],
            "Penalty": best["penalty"],
            "KKT violation": info["kkt_violation"],
            **{
                f"{f.title()} vs intrinsic": info[f"{f}_correlation"]
                for f in FACTORS.values()
            },
        }
        facts |= {label: fact for label, fact in particular.items() if fact is not None}
        specs = [
            (f"{spec} (chosen)" if chosen else spec, f"{df:g}", adj_r2, f"{bic:.1f}")
            for spec, chosen, df, adj_r2, bic in self.selection.select(
                "spec", "chosen", "df", "adj_r2", "bic"
            ).rows()
        ]
        level = pl.coalesce(pl.col("date", "level").cast(pl.String))
        effects = self.effects.select(
            pl.concat_str("factor", level, separator=" ", ignore_nulls=True),
            *("estimate", "std_error", "lower", "upper", "detrended"),
        )
        return text.summary(
            "Age-period-vintage decomposition",
            text.facts(facts),
            text.table(["spec", "df", "adj. R-squared", "BIC"], specs),
            text.table(
                ["", "coef", "std err", "[0.025", "0.975]", "detrended"], effects.rows()
            ),
            text.notes([TREND_NOTE, *(info["warnings"] or "").splitlines()]),
        )
