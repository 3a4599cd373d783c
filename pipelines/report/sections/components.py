"""Each age-period-vintage fit: its components, one vintage, and the specs compared."""

from collections.abc import Iterator
from functools import partial

from vintagelab.pipelines.report import apc_charts
from vintagelab.pipelines.report.apc_findings import apc_findings
from vintagelab.pipelines.report.apc_fits import ApcFit, read_fits
from vintagelab.pipelines.report.formats import fixed, listed, whole
from vintagelab.pipelines.report.parts import (
    Block,
    Column,
    Heading,
    Notice,
    Section,
    Table,
)
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import literal

_FACTORS = {"A": "age", "P": "period", "C": "vintage"}
_INTRODUCTION = (
    "Did bad loans rise because of the times, or because of what was booked? A fit "
    "splits each vintage's history into the effect of age, of the period and of the "
    "vintage itself."
)
_TREND = (
    "Read the bumps, not the slopes. Vintage is period minus age, so a straight line "
    "can move among the three components without changing the fit. No data can tell "
    "standards that slipped steadily from an economy that worsened steadily."
)
_ONE_VINTAGE = """
    with cells as (from results.apc_fitted where model = {model})
    from cells where vintage_level = (
        select vintage_level from cells group by vintage_level
        order by count(*) desc, max(vintage_part) desc, vintage_level desc limit 1
    )
    order by age"""
_SPECS = "from results.apc_selection where model = {model} order by bic, spec"


def section(warehouse: Warehouse) -> Section | None:
    fits = read_fits(warehouse)
    if not fits:
        return None
    blocks: list[Block] = [_INTRODUCTION, Notice(_TREND)]
    findings: list[str] = []
    cautions: list[str] = []
    for fit in fits:
        blocks += _blocks(warehouse, fit)
        # Stale results describe other data, so they are shown but not asserted.
        if not fit.info["is_stale"]:
            model = f'Model "{fit.name}": '
            findings += (model * (len(fits) > 1) + text for text in apc_findings(fit))
            cautions += (model + warning for warning in _warnings(fit))
    return Section("Age, period and vintage", blocks, findings, cautions)


def _blocks(warehouse: Warehouse, fit: ApcFit) -> Iterator[Block]:
    model = literal(fit.name)
    yield Heading(f'Model "{fit.name}": {fit.subject}')
    if fit.info["is_stale"]:
        yield Notice(
            "These results are stale: they come from an earlier run, on data or "
            "settings that have since changed."
        )
    yield _window(fit)
    yield from map(Notice, _warnings(fit))
    for factor in _FACTORS.values():
        if fit.levels(factor):
            yield apc_charts.component(fit, factor)
    yield apc_charts.taken_apart(fit, warehouse.rows(_ONE_VINTAGE.format(model=model)))
    yield Table(
        "The specs compared",
        [
            Column("name", "Spec"),
            Column("df", "Parameters", whole),
            Column("adj_r2", "Adjusted R²", partial(fixed, places=3)),
            Column("bic", "BIC", partial(fixed, places=1)),
        ],
        [
            {**row, "name": _in_words(row["spec"]).capitalize() + _tag(row["chosen"])}
            for row in warehouse.rows(_SPECS.format(model=model))
        ],
        "A lower BIC is a better fit for its number of parameters.",
    )


def _window(fit: ApcFit) -> str:
    info = fit.info
    return (
        f"The {info['method']} method fitted {_in_words(info['spec'])} to "
        f"{info['cells_used']:,} {'weighted' if info['weighted'] else 'unweighted'} "
        f"cells and left out {info['cells_left_out']:,}. Its window "
        f'("{info["window"]}") covers ages {info["first_age"]} to {info["last_age"]} '
        f"and periods {fit.periods}. Its R² there is {fixed(info['r2'], 3)}."
    )


def _warnings(fit: ApcFit) -> list[str]:
    return str(fit.info["warnings"] or "").splitlines()


def _in_words(spec: str) -> str:
    return listed([_FACTORS[letter] for letter in spec])


def _tag(is_chosen: bool) -> str:
    return " (chosen)" if is_chosen else ""
