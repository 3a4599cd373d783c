"""The losses to come: expected loss, its stress paths, and the curves continued."""

from collections.abc import Sequence
from functools import partial

from vintagelab.models.drawing.formats import Calendar
from vintagelab.models.forecast import Curves, ExpectedLoss
from vintagelab.pipelines.report import stored
from vintagelab.pipelines.report.parts import Block, Section
from vintagelab.pipelines.report.sections.forecast import curves, losses, stress
from vintagelab.pipelines.report.segments import Segment
from vintagelab.pipelines.report.stored import Stored, named
from vintagelab.warehouse import Warehouse

_TITLE = "Forecasts"


def section(warehouse: Warehouse) -> Section | None:
    models = stored.read_stored(warehouse, ExpectedLoss, "weighted")
    fits = stored.read_stored(warehouse, Curves, "info")
    if not models and not fits:
        return None
    calendar = Calendar(warehouse.value("select months_per_period from meta.policy"))
    blocks: list[Block] = []
    for model in models:
        blocks += model.opening(named("Expected loss", model, models))
        blocks += losses.blocks(model.result, calendar)
        heading = named("The book, quarter by quarter", model, models)
        blocks += stress.blocks(model.result, calendar, heading)
    for fit in fits:
        blocks += fit.opening(named("Vintage curves, continued", fit, fits))
        blocks += curves.blocks(fit.result, calendar)
    findings = [
        *stored.findings(models, lambda m: losses.findings(m.result, calendar)),
        *stored.findings(models, lambda m: stress.findings(m.result)),
        *stored.findings(fits, lambda m: curves.findings(m.result, calendar)),
    ]
    cautions = [text for model in models for text in losses.cautions(model)]
    variant = partial(_of_segment, models, calendar)
    return Section(_TITLE, blocks, findings, cautions, for_segment=variant)


def _of_segment(
    models: Sequence[Stored[ExpectedLoss]], calendar: Calendar, segment: Segment
) -> Section | None:
    """A segment's part of the expected loss. The rest is of the whole book alone."""
    parts = {model.name: losses.part_of(model.result, segment) for model in models}
    blocks: list[Block] = []
    for model in models:
        if part := parts[model.name]:
            blocks += model.opening(named("Expected loss", model, models))
            blocks += losses.blocks_of_part(part)
    findings = stored.findings(
        models, lambda m: losses.findings(p, calendar) if (p := parts[m.name]) else ()
    )
    return Section(_TITLE, blocks, findings) if blocks else None
