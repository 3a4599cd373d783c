"""Each threshold model: past what level the cycle bites harder, and whom."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from itertools import groupby
from operator import itemgetter

from vintagelab.models.drawing.formats import counted, fixed, listed, percent
from vintagelab.models.shared.periods import ends_of, period_of
from vintagelab.models.threshold import charts
from vintagelab.models.threshold.reading import Reading
from vintagelab.pipelines.report import stored
from vintagelab.pipelines.report.parts import Block, Notice, Section, Table
from vintagelab.pipelines.report.sections.threshold import tables
from vintagelab.pipelines.report.sections.threshold.fits import read_fits
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse

_INTRODUCTION = (
    "Do weak lenders, or bad times, make defaults more sensitive to the business "
    "cycle? A threshold model splits the history into regimes, each with its own slope "
    "of the default rate on the cycle, and calls the steepest one cyclical. A search "
    "always finds a best split, so a bootstrap test says whether it beats chance."
)


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    models = read_fits(warehouse, segment)
    if not models:
        return None
    recessions = [
        span
        for panel in warehouse.rows("from meta.panel")
        for span in zip(panel["recession_starts"], panel["recession_ends"], strict=True)
    ]
    blocks: list[Block] = [_INTRODUCTION]
    for model in models:
        fit = model.reading
        parts = {} if segment else stored.read_segments(warehouse, model)
        categories = {s.value: Reading(part, fit.glossary) for s, part in parts.items()}
        blocks += [*model.opening(), " ".join([_sample(fit), *_findings(fit)])]
        blocks += map(Notice, [*fit.shortfalls(), *stored.doubts(model)])
        exhibits = _exhibits(fit, categories, recessions)
        blocks += (b for b in exhibits if not isinstance(b, Table) or b.rows)
    return Section(
        "Who is cyclical",
        blocks,
        stored.findings(models, lambda model: _findings(model.reading)),
        stored.cautions(models),
        attention=stored.findings(models, lambda model: model.reading.shortfalls()),
        for_segment=partial(section, warehouse),
    )


def _exhibits(
    fit: Reading, categories: dict[str, Reading], recessions: list[tuple[date, date]]
) -> Iterator[Block]:
    if fit.info["thresholds"]:
        yield tables.regimes(fit)
    yield tables.models(fit)
    if fit.info["thresholds"]:
        yield from charts.slopes(fit.fit, fit.glossary)
        yield from charts.profile(fit.fit, fit.glossary)
        yield from charts.shares(fit.fit, fit.glossary, recessions)
        if spells := list(_high_impact(fit)):
            yield (
                "The cyclical regime was unusually common in "
                f"{listed(spells, most=12)}."
            )
        yield tables.cyclical_now(fit)
        yield tables.comparison(fit)
    yield from charts.by_category(categories)
    yield tables.categories(fit, categories)
    yield tables.backtests(fit)
    yield from tables.buffers(fit)
    yield tables.statistics(fit)
    yield tables.tests(fit)
    yield tables.subsamples(fit)
    yield tables.holdouts(fit)


def _sample(fit: Reading) -> str:
    info = fit.info
    span = fit.calendar.span(*ends_of(info))
    lenders = f" of {counted(info['units'], 'lender')}" * fit.is_panel
    dropped = f", leaving out {info['dropped_rows']:,} with a missing value"
    return (
        f"Fitted to {counted(info['observations'], 'row')}{lenders} from {span}"
        f"{dropped * bool(info['dropped_rows'])}.{_persistence(fit)}"
    )


def _persistence(fit: Reading) -> str:
    if (carried := fit.info["persistence"]) is None:
        return ""
    unit = fit.calendar.unit
    text = f" The {unit} before is a control, with a slope of {fixed(carried)}."
    if 0.05 <= carried < 0.95:
        text += (
            f" Slopes on the cycle are therefore for the first {unit}: within a "
            f"regime, a lasting change ends with {fixed(1 / (1 - carried), 1)} times "
            "the effect."
        )
    return text


def _findings(fit: Reading) -> Iterator[str]:
    info = fit.info
    name = fit.glossary.name
    variables = listed(
        [name(v) for v in fit.variables or [info["threshold_variables"]]]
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
    steepest = fit.slope(cyclical["estimate"])
    others = listed([fit.slope(row["estimate"]) for row in slopes.values()])
    is_sure = (
        cyclical["lower"] is not None and cyclical["lower"] * cyclical["upper"] > 0
    )
    doubt = "" if is_sure else " That first slope cannot be told from 0."
    effect = (
        f"a rise of one point in {name(info['cycle'])} moves the "
        f"default rate by {steepest} percentage points"
        if fit.is_in_points
        else f"the slope of {name(info['response'])} on {name(info['cycle'])} is "
        f"{steepest}"
    )
    rule = fit.rules[info["cyclical_regime"]]
    yield f"When {rule}, {effect}, against {others} otherwise.{doubt}"
    if lenders := fit.fit.current.height:
        yield _cyclical_now(fit, lenders)


def _cyclical_now(fit: Reading, lenders: int) -> str:
    rows = fit.fit.current.filter("is_cyclical").to_dicts()
    share = sum(row["market_share"] or 0 for row in rows)
    return (
        f"In {fit.now}, the last period fitted, the cyclical regime held "
        f"{len(rows):,} of {counted(lenders, 'lender')}"
        + (f", with {percent(share)} of the market." if share else ".")
    )


def _high_impact(fit: Reading) -> Iterator[str]:
    periods = fit.fit.periods.sort("period_level").to_dicts() if fit.is_panel else []
    for is_high, spell in groupby(periods, itemgetter("is_high_impact")):
        if is_high:
            days = [period_of(row) for row in spell]
            yield fit.calendar.span(days[0], days[-1])
