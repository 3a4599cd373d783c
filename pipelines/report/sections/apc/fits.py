"""The age-period-vintage fits in the warehouse, ready to be described and drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, sqrt

import polars as pl

from vintagelab.models import apc
from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import Calendar, fixed, listed, number, points
from vintagelab.models.drawing.glossary import Glossary, measure_name
from vintagelab.models.shared.periods import ends_of
from vintagelab.pipelines.report import stored
from vintagelab.pipelines.report.segments import Segment
from vintagelab.pipelines.report.stored import Stored
from vintagelab.warehouse import Warehouse

FACTORS = {"A": "age", "P": "period", "C": "vintage"}
TRENDS = {
    "smallest": "put where the effects are smallest",
    "flat_age": "kept out of age",
    "flat_period": "kept out of period",
    "flat_vintage": "kept out of vintage",
}
_EVENTS = {
    "defaults": "default",
    "default_amount": "default (by value)",
    "prepayments": "prepayment",
    "prepayment_amount": "prepayment (by value)",
}


@dataclass(frozen=True)
class ApcFit(Stored[apc.Fit]):
    info: Row
    effects: Sequence[Row]
    """Each has a `widening` of its error, and a `place`: its date or level."""
    subject: str
    """What was fitted, in words."""
    is_rate: bool

    @property
    def glossary(self) -> Glossary:
        return Glossary(rates=[self.info["response"]] * self.is_rate)

    @property
    def method(self) -> str:
        return str(self.info["method"]).replace("_", " ")

    @property
    def is_hazard(self) -> bool:
        return bool(self.info["method"] == "hazard")

    @property
    def is_of_bad_loans(self) -> bool:
        return self.is_rate or (self.is_hazard and "of default" in self.subject)

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.info["months_per_age"])

    @property
    def periods(self) -> str:
        return self.calendar.span(*ends_of(self.info))

    def levels(self, factor: str) -> list[Row]:
        return [effect for effect in self.effects if effect["factor"] == factor]

    def difference(self, value: float) -> str:
        """An effect in words. A hazard's multiplies, where the others add."""
        if self.is_hazard:
            return f"a factor of {fixed(exp(value))}"
        return points(value) if self.is_rate else number(value)


def in_words(spec: str) -> str:
    return listed([FACTORS[letter] for letter in spec])


def read_fits(warehouse: Warehouse, segment: Segment | None = None) -> list[ApcFit]:
    models = stored.read_stored(warehouse, apc.Fit, "info", segment)
    return [_read_fit(warehouse, model) for model in models]


def _read_fit(warehouse: Warehouse, model: Stored[apc.Fit]) -> ApcFit:
    info = model.result.info.row(0, named=True)
    # A hazard's errors already allow for each cell's size and rate.
    is_allowed_for = info["method"] == "hazard" or info["persistence"] is not None
    wider = {} if is_allowed_for else _widenings(model.result)
    effects = [
        row
        | {"place": row["date"] or row["level"]}
        | {"widening": wider.get((row["factor"], row["level"]), 1)}
        for row in model.result.effects.sort("factor", "level").to_dicts()
    ]
    relation, column = model.parameters["from"], info["response"]
    # Only the Lexis mart is known to hold rates: any other table may hold anything.
    is_rate = (model.relation, column) == ("marts.lexis", "value")
    if info["method"] == "hazard":
        subject, is_rate = _event(info, relation), False
    elif not is_rate:
        subject = f"{relation}.{column}"
    else:
        # The mart may have changed its measure since a stale fit read it.
        subject = "the rate" if model.is_stale else _lexis_measure(warehouse)
    return ApcFit(
        **vars(model), info=info, effects=effects, subject=subject, is_rate=is_rate
    )


def _widenings(fit: apc.Fit) -> dict[tuple[str, int], float]:
    """The factor by which each period's and vintage's standard error should grow.

    The errors take every cell to be independent and as noisy as any other. But some
    ages are noisier, and a vintage's cells repeat each other: a bad loan stays bad.
    """
    residual = pl.col("observed") - pl.col("fitted")
    square = residual**2
    cells = fit.fitted.sort("age").with_columns(
        noise=(square.mean().over("age") / square.mean()).fill_nan(None),
        before=residual.shift().over("vintage_level"),
    )
    slope = ((residual * pl.col("before")).sum() / square.sum()).fill_nan(0)
    r = max(cells.select(slope).item(), 0)
    return {
        (factor, level): sqrt(max(noise or 1, 1) * repeats)
        for factor, repeats in (("period", 1), ("vintage", (1 + r) / (1 - r)))
        for level, noise in cells.group_by(f"{factor}_level")
        .agg(pl.mean("noise"))
        .rows()
    }


def _event(info: Row, relation: str) -> str:
    known = _EVENTS if relation.lower() == "marts.hazards" else {}
    event = known.get(info["response"], f"{relation}.{info['response']}")
    return f"the {'odds' if info['link'] == 'logit' else 'hazard'} of {event}"


def _lexis_measure(warehouse: Warehouse) -> str:
    name = measure_name(warehouse.value("select min(measure) from marts.lexis"))
    days = warehouse.value("select nullif(lexis_dpd, default_dpd) from meta.policy")
    return f"the {name}" + ("" if days is None else f" at over {days} days past due")
