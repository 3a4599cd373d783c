"""How a fit of the drivers fares on a book with a planted cause."""

from dataclasses import dataclass

from support.synthetic import planted
from vintagelab.models import drivers
from vintagelab.models.drivers import changes
from vintagelab.models.errors import NotEnoughData


@dataclass(frozen=True)
class Score:
    misses: dict
    """Each part's, as a share of what is allowed."""
    covered: dict
    findings: int
    found: set
    """The planted factors that have a finding in the right direction."""
    is_wrong: bool
    """Whether it names a cause that was not planted, or gives one the wrong sign."""


def scores(story, **arguments):
    """From the story's tape and from its triangle. None where the fit declines."""
    cells, truth = planted.cells(story), planted.truth(story)
    for kind, frame in (("tape", cells), ("triangle", planted.triangle(cells))):
        try:
            yield kind, _score(drivers.fit(frame, **arguments), story, truth)
        except NotEnoughData:
            yield kind, None


def _score(fit, story, truth):
    row = fit.why_changed(planted.day(story.start), planted.day(story.end))
    row = row.row(0, named=True)
    allowed = max(0.15 * (abs(truth["economy"]) + abs(truth["underwriting"])), 0.001)
    multiples = {
        "period": story.period,
        "vintage": story.vintage * (1 + story.risky_share - story.risky_share[0]),
    }
    runs = fit.findings.select("factor", "multiple").rows()
    return Score(
        {part: abs(row[part] - true) / allowed for part, true in truth.items()},
        {
            p: row[f"{p}_lower"] <= true <= row[f"{p}_upper"]
            for p, true in truth.items()
        },
        len(runs),
        {f for f, size in runs if any((multiples[f] - 1) * (size - 1) > 0)},
        any(row[part] * truth[part] <= 0 for part in changes.causes(fit, row)),
    )
