"""What `allowance.estimate` returns."""

import polars as pl

from vintagelab.models.allowance import charts
from vintagelab.models.allowance.tables import AllowanceFrames
from vintagelab.models.drawing.formats import percent
from vintagelab.models.results import Plots, Result
from vintagelab.models.shared import summary as text

_AMOUNTS = {
    "gross_amount": "gross",
    "model_allowance": "model",
    "overlay_amount": "overlays",
    "allowance": "allowance",
}


class Allowance(AllowanceFrames, Result):
    """An allowance by stage, and the movements that led to it."""

    def __repr__(self) -> str:
        info = self.info.row(0, named=True)
        return f"<allowance.Allowance: {info['allowance']:,.0f} on {info['as_of']}>"

    @property
    def warnings(self) -> list[str]:
        """What needs attention, a sentence each."""
        return str(self.info["warnings"][0] or "").splitlines()

    def _plots(self) -> Plots:
        return {"movements": charts.movements(self), "stages": charts.stages(self)}

    def summary(self) -> str:
        """The stages, the movements and the assumptions."""
        info = self.info.row(0, named=True)
        facts = {
            "As of": info["as_of"],
            "Standard": info["standard"],
            "Allowance": f"{info['allowance']:,.2f}",
        }
        if recoverable := self.stages["recoverable_amount"].sum():
            facts["Net of recoveries"] = f"{recoverable:,.2f}"
        if info["since"]:
            facts[f"Charge since {info['since']}"] = f"{info['charge']:,.2f}"
        stages = [
            [charts.stage_name(row["stage"])]
            + [f"{row[field]:,.2f}" for field in _AMOUNTS]
            + [row["coverage"] and percent(row["coverage"])]
            for row in self.stages.sort("stage").iter_rows(named=True)
        ]
        moved = self.movements.group_by("ordering", "movement").agg(pl.sum("amount"))
        lines = [
            [charts.movement_name(name), f"{x:,.2f}"]
            for _, name, x in moved.sort("ordering").rows()
            if round(x, 2)
        ]
        notes = f"{info['warnings'] or ''}\n{info['assumptions']}".strip()
        return text.summary(
            "Allowance",
            text.facts(facts),
            text.table(["stage", *_AMOUNTS.values(), "coverage"], stages),
            text.table(["movement", "amount"], lines) if lines else "",
            text.notes(notes.splitlines()),
        )
