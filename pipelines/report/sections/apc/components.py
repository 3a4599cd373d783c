"""The age-period-vintage fits: compared, then each one's components and attribution."""

from collections.abc import Iterator
from functools import partial

from vintagelab.models.apc import charts
from vintagelab.models.drawing.formats import fixed, listed, number, whole
from vintagelab.pipelines.report import stored
from vintagelab.pipelines.report.parts import Block, Column, Notice, Section, Table
from vintagelab.pipelines.report.sections.apc import attribution as apc_attribution
from vintagelab.pipelines.report.sections.apc import comparison as apc_comparison
from vintagelab.pipelines.report.sections.apc.findings import apc_findings
from vintagelab.pipelines.report.sections.apc.fits import (
    FACTORS,
    TRENDS,
    ApcFit,
    in_words,
    read_fits,
)
from vintagelab.pipelines.report.segments import Segment
from vintagelab.pipelines.run.remarks import conclusions
from vintagelab.warehouse import Warehouse

_INTRODUCTION = (
    "The published decomposition splits each vintage's history into the effects of "
    "age, of the period and of the vintage itself. It describes the table, and is not "
    "for telling the economy from underwriting: it can read weak vintages as hard "
    "times."
)
_TREND = (
    "Read the bumps, not the slopes. Vintage is period minus age, so a straight line "
    "can move among the three components without changing the fit. No data can tell "
    "standards that slipped steadily from an economy that worsened steadily."
)
_METHODS = {
    "intrinsic": "It is plain least squares, so a level with few cells follows their "
    "noise.",
    "elastic_net": "It shrinks effects toward 0, and its intervals include what that "
    "may have cost.",
    "hazard": "It fits events among loans at risk, and a level with few of them leans "
    "on its neighbours, so a short spike may be understated.",
}


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    fits = read_fits(warehouse, segment)
    if not fits:
        return None
    # Attribution is of the whole book's ratio.
    splits = {
        fit.name: [] if segment else apc_attribution.last_year(warehouse, fit)
        for fit in fits
    }
    blocks: list[Block] = [_INTRODUCTION, Notice(_TREND), *apc_comparison.models(fits)]
    for fit in fits:
        blocks += _blocks(fit)
        if not segment:
            blocks += apc_comparison.segments(warehouse, fit)
        if splits[fit.name]:
            blocks += apc_attribution.blocks(warehouse, fit, splits[fit.name])
        blocks.append(_specs(fit))

    # Where the drivers have answered, a second and weaker answer is no finding.
    told = [] if conclusions(warehouse) else stored.findings(fits, apc_findings)
    return Section(
        "Age, period and vintage",
        blocks,
        told,
        stored.cautions(fits),
        for_segment=partial(section, warehouse),
    )


def _blocks(fit: ApcFit) -> Iterator[Block]:
    yield from fit.opening(f'Model "{fit.name}": {fit.subject}')
    yield _window(fit)
    yield " ".join(_method(fit))
    yield from map(Notice, stored.doubts(fit))
    yield from charts.effects(fit.result, fit.glossary)
    yield from charts.parts(fit.result, fit.glossary)


def _specs(fit: ApcFit) -> Table:
    tuning = [
        Column("l1_ratio", "L1 ratio", number),
        Column("penalty", "Penalty", number),
    ]
    return Table(
        "The specs compared",
        [
            Column("name", "Spec"),
            Column("df", "Parameters", whole),
            *(tuning if fit.info["method"] == "elastic_net" else []),
            Column("adj_r2", "Adjusted R²", partial(fixed, places=3)),
            Column("bic", "BIC", partial(fixed, places=1)),
        ],
        [
            {**row, "name": in_words(row["spec"]).capitalize() + _tag(row["chosen"])}
            for row in fit.result.selection.sort("bic", "spec").to_dicts()
        ],
        "A lower BIC is a better fit for its number of parameters. Where effects are "
        "shrunk or smoothed, that is the effective number.",
        folded=True,
    )


def _window(fit: ApcFit) -> str:
    info = fit.info
    return (
        f"The {fit.method} method fitted {in_words(info['spec'])} to "
        f"{info['cells_used']:,} {'weighted' if info['weighted'] else 'unweighted'} "
        f"cells and left out {info['cells_left_out']:,}. Its window "
        f'("{info["window"]}") covers ages {info["first_age"]} to {info["last_age"]} '
        f"and periods {fit.periods}. Its R² there is {fixed(info['r2'], 3)}."
    )


def _method(fit: ApcFit) -> Iterator[str]:
    info = fit.info
    yield _METHODS[info["method"]]
    if info["spec"] == "APC" or info["trend"] != "smallest":
        yield f"The straight line is {TRENDS[info['trend']]}."
    else:
        yield "Leaving a factor out is a convention too: it gives that one no slope."
    if info["persistence"] is not None:
        yield (
            "The intervals allow for bad loans that stay bad: errors correlate by "
            f"{fixed(info['persistence'])} from one age to the next."
        )
    if agreement := [
        f"{fixed(correlation)} for {factor}"
        for factor in FACTORS.values()
        if (correlation := info[f"{factor}_correlation"]) is not None
    ]:
        yield f"Its correlation with the intrinsic method is {listed(agreement)}."


def _tag(is_chosen: bool) -> str:
    return " (chosen)" if is_chosen else ""
