"""What a threshold model returns."""

import polars as pl

from vintagelab.models.results import Plots, Result
from vintagelab.models.shared import summary as text
from vintagelab.models.shared.periods import ends_of, label
from vintagelab.models.threshold import charts
from vintagelab.models.threshold.reading import Reading
from vintagelab.models.threshold.tables import FitFrames


class Fit(FitFrames, Result):
    """Thresholds, slopes by regime, and who is in which.

    A frame that does not apply, or was not asked for, is empty.
    """

    def __repr__(self) -> str:
        kind, regimes, rows = self.info["estimator", "regimes", "observations"].row(0)
        plural = "s" * (regimes > 1)
        return f"<threshold.Fit: {kind}, {regimes} regime{plural}, {rows:,} rows>"

    def _plots(self) -> Plots:
        return {
            "slopes": charts.slopes(self),
            "profile": charts.profile(self),
            "shares": charts.shares(self),
        }

    def summary(self) -> str:
        """The fit as text: the data, both models, the tests, buffers and caveats."""
        info = self.info.row(0, named=True)
        first, last = map(label, ends_of(info))
        facts = {
            "Response": info["response"],
            "Periods": f"{first} to {last}",
            "Units": f"{info['units']:,}",
            "Observations": f"{info['observations']:,}",
            "Rows dropped": f"{info['dropped_rows']:,}",
            "Specification": info["specification"],
            "RSS": info["rss"],
            "R²": info["r2"],
            "R², linear": info["linear_r2"],
        }
        spread = {"mean": "mean", "std dev": "std_deviation", "least": "minimum"}
        spread |= {"median": "median", "most": "maximum"}
        statistics = self.statistics["variable", *spread.values()]
        rules = self.regime_rules.select(
            pl.format("{}: {}", "regime", "rule"), "observations"
        )
        thresholds = self.thresholds["variable", "estimate", "lower", "upper"]
        errors = {"std error": "std_error", "robust": "robust_std_error"}
        if info["units"] > 1:
            errors["by period"] = "period_std_error"
        slopes = self.coefficients["term", "regime", "estimate", *errors.values()]
        linear = self.linear["term", "estimate", *errors.values()]
        tests = self.tests.filter(pl.col("test") != "wald").select(
            pl.format("{} {}", "test", "variable"),
            *("null_thresholds", "statistic", "p_value", "bootstrap"),
        )
        return text.summary(
            f"Threshold regression: {info['estimator']}",
            text.facts(facts),
            text.table(["variable", *spread], statistics.rows()),
            text.table(["regime", "rows"], rules.rows()),
            text.table(["threshold", "estimate", "lower", "upper"], thresholds.rows()),
            text.table(["term", "regime", "estimate", *errors], slopes.rows()),
            text.table(["linear model", "estimate", *errors], linear.rows()),
            text.table(["test", "null", "statistic", "p", "bootstrap"], tests.rows()),
            self._buffers(),
            text.notes(
                [*(info["warnings"] or "").splitlines(), *Reading(self).shortfalls()]
            ),
        )

    def _buffers(self) -> str:
        shares = ["buffer_share", "worst_loss_share", "replayed_loss_share"]
        rows = self.backtests["scenario", "horizon", *shares].rows()
        header = ["scenario", "periods", "buffer", "worst seen", "replayed"]
        return text.table(header, rows) if rows else ""
