"""What a VAR returns."""

import polars as pl

from vintagelab.models.results import Plots, Result
from vintagelab.models.shared import summary as text
from vintagelab.models.shared.periods import ends_of
from vintagelab.models.var import charts
from vintagelab.models.var.tables import FitFrames

ORDER_NOTE = (
    "Responses are associations, and no proof of cause. They assume that within a "
    "period a shock moves only its own series and those after it in this order: {}."
)


class Fit(FitFrames, Result):
    """How components respond to the economy, with what is needed to judge that."""

    def __repr__(self) -> str:
        lags, periods = self.info.select("lags", "periods").row(0)
        size = self.series["series"].n_unique()
        return f"<var.Fit: VAR({lags}) of {size} series, {periods:,} periods>"

    def _plots(self) -> Plots:
        return {
            "responses": charts.responses(self),
            "history": charts.history(self),
            "series": charts.series(self),
        }

    def summary(self) -> str:
        """The fit as text: its facts, the last responses, the tests and the caveats."""
        info = self.info.row(0, named=True)
        first, last = ends_of(info)
        facts = {
            "Periods": f"{first} to {last}",
            "Observations": info["observations"],
            "Fitted to": "differences" if info["differenced"] else "levels",
            "Lags": f"{info['lags']} ({info['lags_chosen_by']})",
            "Log-likelihood": info["log_likelihood"],
            "Largest root": info["largest_root"],
            "Draws": f"{info['draws']:,}",
            "Band level": f"{info['level']:g}",
        }
        tests = self.tests.filter(
            ~pl.col("test").is_in(["skewness", "kurtosis"]),
            (pl.col("form") != "residual") | pl.col("series").is_null(),
        ).select(
            pl.concat_str("test", "series", "form", separator=" ", ignore_nulls=True),
            *("statistic", "verdict"),
        )
        order = ", ".join(self.series["series"].unique(maintain_order=True))
        warnings = (info["warnings"] or "").splitlines()
        return text.summary(
            "Vector autoregression",
            text.facts(facts),
            self._level_responses(info["horizon"], info["differenced"]),
            text.table(["test", "statistic", "verdict at 5%"], tests.rows()),
            text.notes([ORDER_NOTE.format(order), *warnings]),
        )

    def _level_responses(self, horizon: int, is_differenced: bool) -> str:
        components = self.series.filter("is_component")["series"].unique().to_list()
        rows = self.responses.filter(horizon=horizon)
        if components:
            rows = rows.filter(pl.col("response").is_in(components))
        columns = ["estimate", "lower", "upper"]
        if is_differenced:
            columns = ["cumulative", "cumulative_lower", "cumulative_upper"]
        pair = pl.concat_str("shock", "response", separator=" -> ")
        return text.table(
            [f"level after {horizon} periods", "response", "lower", "upper"],
            rows.select(pair, *columns).rows(),
        )
