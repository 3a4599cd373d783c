"""Age-period-vintage fits side by side: of several models, or of segments."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from vintagelab.models.apc.comparison import by_model, by_segment
from vintagelab.models.drawing.formats import fixed, whole
from vintagelab.pipelines.report.parts import Block, Column, Heading, Table
from vintagelab.pipelines.report.sections.apc.fits import FACTORS, ApcFit, in_words
from vintagelab.pipelines.report.stored import read_segments
from vintagelab.warehouse import Warehouse


def models(fits: Sequence[ApcFit]) -> Iterator[Block]:
    fits = [fit for fit in fits if not fit.is_stale]
    if len(fits) < 2:
        return
    yield Heading("The models compared")
    yield Table(
        "What each model fitted",
        [
            Column("model", "Model"),
            Column("method", "Method"),
            Column("subject", "Explains"),
            Column("factors", "With"),
            Column("cells_used", "Cells", whole),
            Column("r2", "R²", partial(fixed, places=3)),
        ],
        [
            {
                **fit.info,
                "model": fit.name,
                "method": fit.method.capitalize(),
                "subject": fit.subject,
                "factors": in_words(fit.info["spec"]),
            }
            for fit in fits
        ],
        "R² compares only models of the same measure on the same cells. A hazard's is "
        "the share of deviance explained, which is low when events are rare.",
    )
    for subject in dict.fromkeys(fit.subject for fit in fits):
        alike = [fit for fit in fits if fit.subject == subject]
        results = {fit.name: fit.result for fit in alike}
        for factor in FACTORS.values():
            yield from by_model(results, factor, subject, alike[0].glossary)


def segments(warehouse: Warehouse, fit: ApcFit) -> Iterator[Block]:
    """The fits that one model made by segment."""
    fits = read_segments(warehouse, fit)
    for attribute, group in groupby(fits, lambda segment: segment.attribute):
        results = {segment.value: fits[segment] for segment in group}
        for factor in ("period", "vintage"):
            yield from by_segment(results, factor, attribute, fit.glossary)
