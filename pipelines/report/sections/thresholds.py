"""Each threshold model: past what level the cycle bites harder, and whom."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from vintagelab.pipelines.report import threshold_charts as charts
from vintagelab.pipelines.report import threshold_tables as tables
from vintagelab.pipelines.report.formats import counted, listed, percent
from vintagelab.pipelines.report.parts import Block, Heading, Notice, Section, Table
from vintagelab.pipelines.report.threshold_fits import (
    ThresholdFit,
    period_of,
    read_fits,
)
from vintagelab.warehouse import Warehouse

_INTRODUCTION = (
    "Do weak lenders, or bad times, make defaults more sensitive to the business "
    "cycle? A threshold model splits the history into regimes, each with its own slope "
    "of the default rate on the cycle, and calls the steepest one cyclical. A search "
    "always finds a best split, so a bootstrap test says whether it beats chance."
)


def section(warehouse: Warehouse) -> Section | None:
    fits = read_fits(warehouse)
    if not fits:
        return None
    blocks: list[Block] = [_INTRODUCTION]
    findings: list[str] = []
    cautions: list[str] = []
    for fit in fits:
        told = list(_findings(fit))
        warnings = str(fit.info["warnings"] or "").splitlines()
        blocks.append(Heading(f'Model "{fit.info["model"]}"'))
        if fit.info["is_stale"]:
            blocks.append(
                Notice("These results are stale: their data or settings have changed.")
            )
        else:
            model = f'Model "{fit.info["model"]}": '
            findings += (model * (len(fits) > 1) + text for text in told)
            cautions += (model + warning for warning in warnings)
        blocks += [" ".join([_sample(fit), *told]), *map(Notice, warnings)]
        blocks += (b for b in _exhibits(fit) if not isinstance(b, Table) or b.rows)
    return Section("Who is cyclical", blocks, findings, cautions)


def _exhibits(fit: ThresholdFit) -> Iterator[Block]:
    if fit.info["thresholds"]:
        yield tables.regimes(fit)
        yield from charts.likelihood_ratios(fit)
        yield charts.slopes(fit)
        yield charts.shares(fit)
        if spells := list(_high_impact(fit)):
            yield (
                "The cyclical regime was unusually common in "
                f"{listed(spells, most=12)}."
            )
        yield tables.cyclical_now(fit)
        yield tables.comparison(fit)
    yield tables.categories(fit)
    yield from tables.buffers(fit)
    yield tables.tests(fit)
    yield tables.subsamples(fit)
    yield tables.holdouts(fit)


def _sample(fit: ThresholdFit) -> str:
    info = fit.info
    span = fit.calendar.span(
        *(period_of(info, f"{e}_period") for e in ("first", "last"))
    )
    lenders = f" of {counted(info['units'], 'lender')}" * fit.is_panel
    dropped = f", leaving out {info['dropped_rows']:,} with a missing value"
    return (
        f"Fitted to {counted(info['observations'], 'row')}{lenders} from {span}"
        f"{dropped * bool(info['dropped_rows'])}."
    )


def _findings(fit: ThresholdFit) -> Iterator[str]:
    info = fit.info
    variables = listed(
        [name.strip() for name in info["threshold_variables"].split(",")]
    )
    if not info["is_supported"]:
        verdict = (
            "No test was run for"
            if info["is_supported"] is None
            else "The tests do not support"
        )
        model = "a threshold" if info["regimes"] <= 2 else f"{info['regimes']} regimes"
        yield f"{verdict} {model} in {variables}, so regimes may be chance."
        return
    slopes = dict(fit.slopes)
    cyclical = slopes.pop(info["cyclical_regime"])
    steepest = fit.slope(cyclical["slope"])
    others = listed([fit.slope(row["slope"]) for row in slopes.values()])
    is_sure = (
        cyclical["lower"] is not None and cyclical["lower"] * cyclical["upper"] > 0
    )
    doubt = "" if is_sure else " That first slope cannot be told from 0."
    effect = (
        f"a point more of the gap moves the default rate by {steepest} "
        "percentage points"
        if fit.has_known_units
        else f"the slope of {info['response']} on {info['cycle']} is {steepest}"
    )
    rule = fit.rules[info["cyclical_regime"]]
    yield f"When {rule}, {effect}, against {others} otherwise.{doubt}"
    if current := fit.rows("current"):
        yield _cyclical_now(fit, len(current))


def _cyclical_now(fit: ThresholdFit, lenders: int) -> str:
    rows = fit.rows("current", where="is_cyclical")
    share = sum(row["market_share"] or 0 for row in rows)
    return (
        f"In {fit.now}, the last period fitted, the cyclical regime held "
        f"{len(rows):,} of {counted(lenders, 'lender')}"
        + (f", with {percent(share)} of the market." if share else ".")
    )


def _high_impact(fit: ThresholdFit) -> Iterator[str]:
    periods = fit.rows("periods", "period_level") if fit.is_panel else []
    for is_high, spell in groupby(periods, itemgetter("is_high_impact")):
        if is_high:
            days = [period_of(row) for row in spell]
            yield fit.calendar.span(days[0], days[-1])
