"""What the forecasts of a book return."""

from vintagelab.models.forecast import charts
from vintagelab.models.forecast.loss.tables import ExpectedLossFrames
from vintagelab.models.forecast.tables import CurvesFrames
from vintagelab.models.results import Plots, Result
from vintagelab.models.shared import summary as text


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

    def _plots(self) -> Plots:
        return {"scenarios": charts.scenarios(self), "vintages": charts.vintages(self)}

    def summary(self) -> str:
        """The weighted total, each scenario and the assumptions."""
        total = self.weighted.row(0, named=True)
        facts = {
            "Performing": f"{total['performing_amount']:,.0f}",
            "In default": f"{total['default_amount']:,.0f}",
            "12-month loss": f"{total['loss_12m']:,.0f}",
            "Lifetime loss": f"{total['loss_lifetime']:,.0f}",
        }
        amounts = ("loss_12m", "loss_lifetime", "new_lending_loss")
        rows = [
            [row["scenario"], row["weight"], *(f"{row[a]:,.0f}" for a in amounts)]
            for row in self.scenarios.iter_rows(named=True)
        ]
        header = ["scenario", "weight", "12 months", "lifetime", "new lending"]
        return text.summary(
            "Expected loss",
            text.facts(facts),
            text.table(header, rows),
            text.notes(total["assumptions"].splitlines()),
        )
