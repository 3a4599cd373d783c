"""What the beta regressions return."""

from dataclasses import dataclass
from typing import Annotated

import polars as pl

from vintagelab.models.beta import charts
from vintagelab.models.results import Plots, Result, Table
from vintagelab.models.shared import summary as text

ESTIMATES = Table(
    "One row for each portfolio, factor, form and estimator.",
    {
        "measure": (pl.String, "The measure of risk."),
        "level": (pl.String, "What kind of portfolio it is, if the input says."),
        "portfolio": (pl.String, "The portfolio. `all` for a single series."),
        "factor": (pl.String, "The one regressor, besides an intercept."),
        "is_system": (pl.Boolean, "Whether the factor is itself a series of risk."),
        "form": (
            pl.String,
            "`level`, or `return`: the fall in risk from the period before, on the "
            "factor or on the system's own fall.",
        ),
        "estimator": (pl.String, "`ols`, or a quantile such as `q25`."),
        "beta": (pl.Float64, "The slope. NULL where it is undefined: see note."),
        "alpha": (pl.Float64, "The intercept."),
        "std_error": (
            pl.Float64,
            "Of beta: HC1, or a kernel sandwich for a quantile. NULL for a quantile "
            "whose residuals are too few or too tied.",
        ),
        "hac_std_error": (pl.Float64, "Of beta: Newey-West. NULL for a quantile."),
        "hac_lags": (pl.Int64, "The lags that it allows for."),
        "r2": (pl.Float64, "R², or Koenker and Machado's for a quantile."),
        "periods": (pl.Int64, "Periods that have both the series and the factor."),
        "mean_risk": (pl.Float64, "The mean level of risk over those periods."),
        "note": (pl.String, "Why beta is NULL."),
    },
    key=("measure", "level", "portfolio", "factor", "form", "estimator"),
)

ACCESS = Table(
    "One row for each term of each regression of credit access on a beta.",
    {
        "sample": (
            pl.String,
            "`households`; `cohorts`, their means by age and wave; or "
            "`weighted_cohorts`, in which a cohort counts by its population.",
        ),
        "outcome": (
            pl.String,
            "`log_debt` (least squares, on debtors), or `has_debt` or "
            "`is_constrained` (probit).",
        ),
        "beta": (pl.String, "Which beta the regression has, such as `npl_level`."),
        "has_controls": (pl.Boolean, "Whether income, age and education are in it."),
        "term": (pl.String, "`beta`, `mean_risk`, `intercept` or a control."),
        "estimate": (pl.Float64, "The coefficient. NULL if there is no fit: see note."),
        "std_error": (pl.Float64, "Robust: HC1, or the sandwich for a probit."),
        "segment_std_error": (
            pl.Float64,
            "Clustered by segment, whose households may share one beta. NULL for "
            "cohorts, or without segments.",
        ),
        "observations": (pl.Int64, "Households or cohorts with every value."),
        "r2": (pl.Float64, "R², or McFadden's for a probit."),
        "note": (pl.String, "Why there is no fit."),
    },
    key=("sample", "outcome", "beta", "has_controls", "term"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """Each portfolio's beta on each factor."""

    estimates: Annotated[pl.DataFrame, ESTIMATES]

    def __repr__(self) -> str:
        portfolios = self.estimates.n_unique(["measure", "level", "portfolio"])
        factors = self.estimates["factor"].n_unique()
        return f"<beta.Fit: {portfolios:,} portfolios, {factors} factors>"

    def _plots(self) -> Plots:
        return {
            "betas": charts.betas(self.estimates),
            "risk": charts.risk(self.estimates),
            "factors": charts.factors(self.estimates),
        }

    def summary(self) -> str:
        """The least-squares betas, in a table for each measure."""
        ols = self.estimates.filter(estimator="ols")
        shown = ["factor", "form", "beta", "hac_std_error", "r2"]
        tables = (
            text.table([str(measure), *shown], rows.select("portfolio", *shown).rows())
            for (measure,), rows in ols.group_by("measure", maintain_order=True)
        )
        reasons = ols["note"].drop_nulls().unique(maintain_order=True)
        return text.summary("Betas", *tables, text.notes(reasons))


@dataclass(frozen=True, eq=False, repr=False)
class CreditAccess(Result):
    """Whether households whose risk moves with the system's get less credit."""

    access: Annotated[pl.DataFrame, ACCESS]

    def __repr__(self) -> str:
        return f"<beta.CreditAccess: {self.access.filter(term='beta').height} fits>"

    def _plots(self) -> Plots:
        return {"access": charts.access(self.access)}

    def summary(self) -> str:
        """The coefficient on beta with controls, in a table for each sample."""
        slopes = self.access.filter(term="beta", has_controls=True)
        shown = ["beta", "estimate", "std_error", "observations", "r2"]
        tables = (
            text.table([str(sample), *shown], rows.select("outcome", *shown).rows())
            for (sample,), rows in slopes.group_by("sample", maintain_order=True)
        )
        reasons = slopes["note"].drop_nulls().unique(maintain_order=True)
        return text.summary("Credit access and beta", *tables, text.notes(reasons))
