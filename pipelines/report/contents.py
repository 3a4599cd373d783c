"""What the report holds, in order. A new section costs a module and a line here."""

from collections.abc import Callable

from vintagelab.pipelines.report.parts import Section
from vintagelab.pipelines.report.sections import (
    allowance,
    betas,
    drivers,
    forecast,
    households,
)
from vintagelab.pipelines.report.sections.apc import components
from vintagelab.pipelines.report.sections.audit import checks, loads, models
from vintagelab.pipelines.report.sections.flows import (
    indicators,
    reconciliation,
    roll_rates,
)
from vintagelab.pipelines.report.sections.monitoring import (
    backtest,
    early_warning,
    effects,
    limits,
    maturity,
)
from vintagelab.pipelines.report.sections.portfolio import (
    book,
    cards,
    returns,
    vintages,
)
from vintagelab.pipelines.report.sections.threshold import thresholds
from vintagelab.pipelines.report.sections.var import economy
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.errors import NotBuilt

SECTIONS: tuple[Callable[[Warehouse], Section | None], ...] = (
    book.section,
    drivers.section,
    limits.section,
    early_warning.section,
    allowance.section,
    vintages.section,
    returns.section,
    cards.section,
    roll_rates.section,
    indicators.section,
    maturity.section,
    effects.section,
    backtest.section,
    components.section,
    economy.section,
    thresholds.section,
    households.section,
    betas.section,
    forecast.section,
    reconciliation.section,
    models.section,
    checks.section,
    loads.section,
)


def sections(warehouse: Warehouse) -> list[Section]:
    if not warehouse.columns("marts.risk_profile"):
        raise NotBuilt("The warehouse has no marts yet. Run `vintagelab refresh`.")
    return [section for make in SECTIONS if (section := make(warehouse))]


def findings(warehouse: Warehouse) -> list[str]:
    """The report's opening sentences: its lead, matters, findings and cautions."""
    found = sections(warehouse)
    return [
        *(text for section in found for text in section.lead if isinstance(text, str)),
        *(matter for section in found for matter in section.attention),
        *(finding for section in found for finding in section.findings),
        *(caution for section in found for caution in section.cautions),
    ]
