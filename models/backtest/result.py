"""What a PD back-test returns."""

from vintagelab.models.backtest import charts
from vintagelab.models.backtest.tables import BacktestFrames
from vintagelab.models.results import Plots, Result
from vintagelab.models.shared import summary as text


class Backtest(BacktestFrames, Result):
    """Predicted against observed defaults, overall and by vintage and grade."""

    def __repr__(self) -> str:
        loans, light = self.overall.select("loans", "light").row(0)
        return f"<backtest.Backtest: {loans:,} loans, {light}>"

    def _plots(self) -> Plots:
        return {"grades": charts.grades(self), "vintages": charts.vintages(self)}

    def summary(self) -> str:
        """The overall scores, and the tests by grade."""
        overall = self.overall.row(0, named=True)
        facts = {
            "Loans": f"{overall['loans']:,}",
            "Predicted PD": overall["predicted_pd"],
            "Default rate": overall["default_rate"],
            "Light": overall["light"],
            "Hosmer-Lemeshow p": overall["hosmer_lemeshow_p"],
            "Brier score": overall["brier"],
            "AUC": overall["auc"],
            "Correlation": overall["correlation"],
        }
        rows = self.grades.select(
            "grade", "loans", "predicted_pd", "default_rate", "jeffreys_p", "light"
        )
        header = ["grade", "loans", "PD", "observed", "Jeffreys p", "light"]
        return text.summary(
            "PD back-test", text.facts(facts), text.table(header, rows.rows())
        )
