"""The threshold models in the warehouse, with the marts' columns put in words."""

from dataclasses import dataclass

from vintagelab.models import threshold
from vintagelab.models.drawing.formats import counted
from vintagelab.models.drawing.glossary import Glossary
from vintagelab.models.threshold.reading import Reading
from vintagelab.pipelines.report.segments import Segment
from vintagelab.pipelines.report.stored import Stored, read_stored
from vintagelab.warehouse import Warehouse

_PANELS = (
    "model_inputs.wide_panel",
    "core.wide_panel",
    "marts.default_rate_panel",
    "marts.system_default_rate",
)
_RATES = {
    "default_rate": "the default rate",
    "default_rate_lag": "the previous quarter's default rate",
    "system_rate": "the default rate of all lenders",
    "system_rate_lag": "the previous quarter's default rate of all lenders",
}
_OF_LENDERS = {
    "default_rate_lag": "a lender's default rate in the previous quarter",
    "size": "a lender's log size",
    "size_2": "log size, squared",
    "size_3": "log size, cubed",
    "growth": "excess loan growth",
    "growth_2": "excess loan growth, squared",
    "growth_3": "excess loan growth, cubed",
    "size_growth": "log size times excess loan growth",
    "loans": "the loan book",
    "total_assets": "total assets",
    "performing_before": "the opening performing principal",
    "new_defaults": "new defaults",
}
_MEASURES = {"growth": "the quarterly growth of {}", "given": "{}"}
_CYCLE = "select series, cycle, cycle_lag from core.cycle_series, meta.panel"


@dataclass(frozen=True)
class ThresholdFit(Stored[threshold.Fit]):
    reading: Reading


def read_fits(warehouse: Warehouse, segment: Segment | None) -> list[ThresholdFit]:
    return [
        ThresholdFit(
            **vars(model), reading=Reading(model.result, _glossary(warehouse, model))
        )
        for model in read_stored(warehouse, threshold.Fit, "info", segment)
    ]


def _glossary(warehouse: Warehouse, model: Stored[threshold.Fit]) -> Glossary:
    # Any other table may hold anything under the same names.
    if model.relation not in _PANELS:
        return Glossary()
    words = _RATES | (_OF_LENDERS if Reading(model.result).is_panel else {})
    for row in warehouse.rows(_CYCLE):
        gap = _MEASURES.get(row["cycle"], "{} against its trend").format(row["series"])
        lag = f" {counted(row['cycle_lag'], 'quarter')} earlier"
        words |= {"gap": gap, "gap_lag": gap + lag * bool(row["cycle_lag"])}
    return Glossary(words, rates=_RATES, percentages=("gap", "gap_lag"))
