"""The age-period-vintage fits in the warehouse, ready to be described and drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp

from vintagelab.models import apc
from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import Calendar, fixed, listed, number, points
from vintagelab.models.drawing.glossary import Glossary
from vintagelab.models.shared.periods import ends_of
from vintagelab.pipelines.report import stored
from vintagelab.pipelines.report.measures import measure_name
from vintagelab.pipelines.report.segments import Segment, rows_of
from vintagelab.pipelines.report.stored import Stored
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import literal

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

# Standard errors take every cell to be independent and as noisy as any other. `doubt`
# is the factor by which a level's should grow: its cells may be of the noisier ages,
# and a vintage's cells repeat each other, as a bad loan stays bad for months.
_EFFECTS = """
    with cells as (
        select
            period_level, vintage_level, observed - fitted as residual,
            lag(residual) over (partition by vintage_level order by age) as before,
            avg(residual ^ 2) over (partition by age)
                / nullif(avg(residual ^ 2) over (), 0) as noise
        from {fitted} where model = {model}
    ),
    persistence as (
        select greatest(sum(residual * before) / nullif(sum(residual ^ 2), 0), 0) as r
        from cells where {is_independent}
    ),
    doubts as (
        select
            'period' as factor, period_level as level,
            sqrt(greatest(avg(noise), 1)) as doubt
        from cells group by all
        union all
        select
            'vintage', vintage_level,
            sqrt(greatest(avg(noise), 1) * max((1 + r) / (1 - r)))
        from cells, persistence group by all
    )
    from {effects} left join doubts using (factor, level)
    where model = {model} order by factor, level"""


@dataclass(frozen=True)
class ApcFit(Stored[apc.Fit]):
    info: Row
    effects: Sequence[Row]
    """Each has a `doubt`, and a `place`: its date, or failing that its level."""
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
    return [_read_fit(warehouse, model, segment) for model in models]


def _read_fit(
    warehouse: Warehouse, model: Stored[apc.Fit], segment: Segment | None
) -> ApcFit:
    info = model.result.info.row(0, named=True)
    query = _EFFECTS.format(
        fitted=rows_of("results.apc_fitted", segment),
        effects=rows_of("results.apc_effects", segment),
        model=literal(model.name),
        is_independent=info["persistence"] is None,
    )
    effects = [{**r, "place": r["date"] or r["level"]} for r in warehouse.rows(query)]
    relation, column = model.parameters["from"], info["response"]
    # Only the Lexis mart is known to hold rates: any other table may hold anything.
    is_rate = (model.relation, column) == ("marts.lexis", "value")
    if info["method"] == "hazard":
        # Its errors already allow for each cell's size and rate.
        effects = [{**row, "doubt": 1} for row in effects]
        subject, is_rate = _event(info, relation), False
    elif not is_rate:
        subject = f"{relation}.{column}"
    else:
        # The mart may have changed its measure since a stale fit read it.
        subject = "the rate" if model.is_stale else _lexis_measure(warehouse)
    return ApcFit(
        **vars(model), info=info, effects=effects, subject=subject, is_rate=is_rate
    )


def _event(info: Row, relation: str) -> str:
    known = _EVENTS if relation.lower() == "marts.hazards" else {}
    event = known.get(info["response"], f"{relation}.{info['response']}")
    return f"the {'odds' if info['link'] == 'logit' else 'hazard'} of {event}"


def _lexis_measure(warehouse: Warehouse) -> str:
    name = measure_name(warehouse.value("select min(measure) from marts.lexis"))
    days = warehouse.value("select nullif(lexis_dpd, default_dpd) from meta.policy")
    return f"the {name}" + ("" if days is None else f" at over {days} days past due")
