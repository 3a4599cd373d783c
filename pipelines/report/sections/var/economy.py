"""Each VAR: how the components respond to the economy, what moved them, and tests."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from vintagelab.models import var
from vintagelab.models.drawing.formats import counted, fixed, number, percent, whole
from vintagelab.models.drawing.glossary import Glossary
from vintagelab.models.shared.periods import ends_of
from vintagelab.models.var import charts
from vintagelab.models.var.reading import Reading
from vintagelab.pipelines.report import stored
from vintagelab.pipelines.report.parts import Block, Column, Notice, Section, Table
from vintagelab.pipelines.report.sections.apc import fits as apc_fits
from vintagelab.pipelines.report.sections.var.findings import horizon, var_findings
from vintagelab.pipelines.report.stored import Stored
from vintagelab.warehouse import Warehouse

_INTRODUCTION = (
    "How do the components move with the economy? A vector autoregression (VAR) "
    "predicts each series from the recent past, and calls the surprise a shock. The "
    "charts follow a component's level after a shock of typical size. The economy is "
    "taken to move the book, and the book not to move the economy."
)
_CAVEATS = (
    "These are associations, and no proof of cause. When series move together, the "
    "one listed first gets the credit, so another order can give another answer. "
    "Where a band includes 0, the data does not settle the direction. Bands take the "
    "components as known, though they are estimates, and among many bands a few will "
    "exclude 0 by chance."
)
_TEST_NAMES = {
    "kpss": "KPSS",
    "phillips_perron": "Phillips-Perron",
    "shin": "Shin",
    "portmanteau_adjusted": "Portmanteau, adjusted",
    "jarque_bera": "Jarque-Bera",
    "arch_lm": "ARCH-LM",
}


def section(warehouse: Warehouse) -> Section | None:
    models = stored.read_stored(warehouse, var.Fit, "info")
    if not models:
        return None
    components = {
        f"{fit.name}.{factor}": f"the {factor} component of {fit.subject}"
        for fit in apc_fits.read_fits(warehouse)
        for factor in ("period", "vintage")
        if fit.is_rate
    }
    fits = {m.name: Reading(m.result, _glossary(m, components)) for m in models}
    blocks: list[Block] = [_INTRODUCTION, Notice(_CAVEATS)]
    for model in models:
        fit = fits[model.name]
        blocks += [*model.opening(), _sample(fit), *map(Notice, stored.doubts(model))]
        blocks += charts.series(model.result, fit.glossary)
        blocks += charts.responses(model.result, fit.glossary)
        blocks += charts.history(model.result, fit.glossary)
        blocks += [_variance(fit), *_tests(fit)]
    findings = stored.findings(models, lambda model: var_findings(fits[model.name]))
    return Section("The economy", blocks, findings, stored.cautions(models))


def _glossary(model: Stored[var.Fit], components: dict[str, str]) -> Glossary:
    # Any other table may hold anything under a component's name.
    if model.is_stale or model.relation != "marts.time_series":
        return Glossary()
    steps = Reading(model.result).preparations
    words = {
        name: components[name]
        for name in steps
        if name in components and not steps[name]
    }
    return Glossary(words, rates=words)


def _sample(fit: Reading) -> str:
    info = fit.info
    first, last = ends_of(info)
    order = "; ".join(
        fit.glossary.name(name) + (f" ({steps})" if steps else "")
        for name, steps in fit.preparations.items()
    )
    return (
        f"Fitted to {'changes' if info['differenced'] else 'levels'} from "
        f"{fit.calendar.span(first, last)}, with {counted(info['lags'], 'lag')} and "
        f"{info['draws']:,} bootstrap draws. The series, in order: {order}."
    )


def _variance(fit: Reading) -> Table:
    explained = {f"share_{index}": name for index, name in enumerate(fit.explained)}
    return Table(
        "Where the uncertainty comes from",
        [
            Column("shock", "Shocks to"),
            *(
                Column(key, fit.glossary.title(name), percent)
                for key, name in explained.items()
            ),
        ],
        [
            {
                k: fit.path(shock, name)[horizon(fit)]["share"]
                for k, name in explained.items()
            }
            | {"shock": fit.glossary.title(shock)}
            for shock in fit.names
        ],
        "Each shock's share in the variance of a forecast of the level, "
        f"{counted(horizon(fit) + 1, fit.calendar.unit)} ahead. Shares have no bands.",
    )


def _tests(fit: Reading) -> Iterator[Table]:
    is_shin = pl.col("test") == "shin"
    tests = fit.fit.tests.sort(is_shin, "form", "test", descending=[False, True, False])
    rows = [
        {**row, "test": _TEST_NAMES[row["test"]]}
        for row in tests.iter_rows(named=True)
        if row["test"] in _TEST_NAMES
    ]
    test, statistic = Column("test", "Test"), Column("statistic", "Statistic", number)
    verdict = Column("verdict", "Verdict at 5%")
    yield Table(
        "Tests of the series",
        [
            *(Column("series", "Series"), Column("form", "Of its"), test, statistic),
            *(Column("critical_5", "Critical value", number), verdict),
        ],
        sorted(
            (row for row in rows if row["form"] != "residual"),
            key=lambda row: fit.names.index(row["series"]),
        ),
        "A VAR of changes suits levels that have a unit root, changes that are "
        "stationary, and a component that is not cointegrated with the economy.",
        folded=True,
    )
    yield Table(
        "Tests of the residuals",
        [
            *(test, statistic, Column("df", "Degrees of freedom", whole)),
            *(Column("p_value", "p-value", partial(fixed, places=3)), verdict),
        ],
        [row for row in rows if row["series"] is None],
        "The bands need residuals that are uncorrelated and of constant variance. They "
        "do not need normal ones.",
        folded=True,
    )
