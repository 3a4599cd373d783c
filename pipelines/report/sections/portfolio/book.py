"""The whole book: its size, its NPL ratio, and what kind of data it rests on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.models.drawing.formats import (
    amount,
    counted,
    day,
    listed,
    percent,
    whole,
)
from vintagelab.pipelines.report.measures import Basis, read_basis, undated_cards
from vintagelab.pipelines.report.parts import Figures, Section
from vintagelab.pipelines.report.queries import only, read
from vintagelab.pipelines.report.sections.portfolio import totals
from vintagelab.pipelines.report.sections.portfolio.segment_tables import by_segment
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse

# A book below this share of its largest size has run off: its ratios say little.
RUN_OFF = 0.1


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section:
    basis = read_basis(warehouse)
    history = read(warehouse, "portfolio/dates", segment)
    if not history:
        return totals.section(warehouse)
    book = history[-1]
    drawn = list(_charts(history, basis))
    wide = [
        replace(chart, spec=chart.spec | {"height": 170}, half_width=False)
        for chart in drawn[:1]
    ]
    tables = [] if segment else by_segment(warehouse, book["as_of"], basis)
    undated, is_ageless = undated_cards(warehouse)
    if is_ageless:
        book |= {"vintages": 0, "survivors_only": 0}
    cautions = list(_cautions(book, history, basis))
    if undated and not segment:
        cautions.append(
            f"No opening date is given for {counted(undated, 'card')} on the first "
            "tape. They count as one vintage, just before it, so no figure by age or "
            "by vintage can be trusted for them."
        )
    return Section(
        "The book",
        [_definition(warehouse, basis), *drawn, *tables],
        [_size(book, basis, segment), _position(book, history, basis)],
        [*cautions, *(_thinness(warehouse, book) if segment else ())],
        glance=[_figures(book, basis), *wide],
        for_segment=partial(section, warehouse),
    )


def _size(book: Row, basis: Basis, segment: Segment | None) -> str:
    loans = counted(book["loans"], "loan")
    if not book["vintages"]:
        return f"The {'segment' if segment else 'book'} covers {loans} of unknown age."
    if basis.by_value and book["granted"] is not None:
        loans += f" with an original principal of {amount(book['granted'])},"
    return (
        f"The {'segment' if segment else 'book'} covers {loans} in "
        f"{counted(book['vintages'], f'{basis.calendar.unit}ly vintage')} "
        f"({basis.calendar.span(book['first_vintage'], book['last_vintage'])})."
    )


def _position(book: Row, history: Sequence[Row], basis: Basis) -> str:
    if book["npl"] is None:
        closed = f"Nothing is outstanding at {day(book['as_of'])}."
        if book["lost_share"] is None:
            return closed
        lost = percent(book["lost_share"])
        return f"{closed} Losses came to {lost} of the {basis.noun} granted."
    base = counted(book["open_loans"], "open loan")
    if basis.by_value:
        base = f"{amount(book['outstanding'])} outstanding on {base}"
    # History has a row for every period, so a year ago is so many rows back.
    back = 12 // (basis.calendar.months or 1)
    before = history[-1 - back]["npl"] if len(history) > back else None
    change = "" if before is None else f" A year earlier it was {percent(before)}."
    return (
        f"At {day(book['as_of'])} the non-performing loan (NPL) ratio is "
        f"{percent(book['npl'])} of {base}.{change}"
    )


def _cautions(book: Row, history: Sequence[Row], basis: Basis) -> Iterator[str]:
    unit = basis.calendar.unit
    if book["is_reconstructed"]:
        yield (
            "Loan histories were reconstructed from final outcomes. Arrears that were "
            "cured are invisible, and the dates of default are a convention."
        )
    if not basis.by_value:
        yield (
            "Every rate is by count of loans, not by value, because a tape has no "
            "balances."
        )
    elif book["granted"] is None:
        yield (
            "Cards have no original principal, so where they count there is no share "
            "of the amount lent, and vintage curves go by number of accounts. A "
            "segment with only term loans keeps its curves by value."
        )
    if count := book["survivors_only"]:
        yield (
            f"Only survivors were seen of {counted(count, 'vintage')} older than the "
            "data. Loans that closed earlier are missing, so those rates are not the "
            "rates of all that was granted."
        )
    if missing := [row["period"] for row in history if not row["is_reported"]]:
        yield (
            f"No file covers {listed(list(map(basis.calendar.label, missing)))}. "
            f"The tables repeat the {unit} before, so changes there show up late."
        )
    if _is_remnant(book):
        yield (
            f"What is outstanding has run off to {percent(book['of_largest'])} of its "
            "largest size, so the latest rates describe a remnant of the lending."
        )
    elif book["outstanding"] == 0 and len(history) > 1:
        yield (
            "The book has run off, so the latest year's rates describe only its last "
            "loans. Judge the lending by its vintages."
        )


def _thinness(warehouse: Warehouse, book: Row) -> Iterator[str]:
    each = book["loans"] / max(book["vintages"], 1)
    if each < warehouse.value("select min_loans from meta.monitoring"):
        yield (
            f"A vintage of this segment has {counted(round(each), 'loan')} on average, "
            "so one default moves its rates a long way."
        )


def _is_remnant(row: Row) -> bool:
    return bool(row["outstanding"] and row["of_largest"] < RUN_OFF)


def _figures(book: Row, basis: Basis) -> Figures:
    values = {"Loans granted": whole(book["loans"])}
    values["Loans open"] = whole(book["open_loans"])
    if basis.by_value:
        values["Outstanding"] = amount(book["outstanding"])
    if book["npl"] is not None:
        values["NPL ratio"] = percent(book["npl"])
    if book["lost_share"] is not None:
        values[f"{basis.noun.capitalize()} lost so far"] = percent(book["lost_share"])
    return Figures(values)


def _definition(warehouse: Warehouse, basis: Basis) -> str:
    (policy,) = warehouse.rows("from meta.policy")
    floor = policy["materiality"].normalize()
    arrears = f" with arrears (where reported) above {floor:,f}" if floor else ""
    return (
        f"A loan is in default when it is more than {policy['default_dpd']} days past "
        f"due{arrears}, or when its lender marks it so. The NPL ratio is the share of "
        f"outstanding {basis.noun} in default."
    )


def _charts(history: Sequence[Row], basis: Basis) -> Iterator[Chart]:
    if len(history) < 2:
        return
    calendar, unit = basis.calendar, basis.calendar.unit
    x = charts.time_axis(calendar, (row["period"] for row in history), "period")
    tips = [
        charts.time_tip(calendar, "period", "End of"),
        charts.rate_tip("npl", "NPL ratio"),
        charts.whole_tip("outstanding", "Outstanding"),
    ]
    dots = len(history) <= 24 or not all(row["is_reported"] for row in history)
    rows = only(history, "period", "outstanding", "npl")
    top, note = _npl_scale(history)
    size = charts.value_axis("outstanding", rate=False)
    for title, y, remark in (
        ("NPL ratio", charts.value_axis("npl", top=top), note),
        (f"Outstanding {basis.noun}", size, ""),
    ):
        line = charts.line(y, dots=dots)
        line["mark"] |= {"clip": bool(remark)}
        layers = [line, charts.crosshair(tips)]
        spec = {"height": 200, "encoding": {"x": x}, "layer": layers}
        caption = f"At the end of each {unit}.{remark}"
        yield Chart(title, caption, spec, rows, half_width=True)


def _npl_scale(history: Sequence[Row]) -> tuple[float | None, str]:
    """The axis's top. The last few loans of a book must not flatten its history."""
    highest = max(row["npl"] or 0 for row in history)
    top = 2 * max(row["npl"] or 0 for row in history if not _is_remnant(row))
    if 0 < top < highest:
        return top, f" It leaves the scale as the book runs off, to {percent(highest)}."
    return None if highest else 0.01, ""
