"""The whole book: its size, its NPL ratio, and what kind of data it rests on."""

from collections.abc import Iterator, Sequence

from vintagelab.pipelines.report import charts
from vintagelab.pipelines.report.formats import (
    amount,
    counted,
    day,
    listed,
    percent,
    whole,
)
from vintagelab.pipelines.report.measures import Basis, read_basis
from vintagelab.pipelines.report.parts import Chart, Figures, Row, Section
from vintagelab.warehouse import Warehouse

# Below this share of its largest size, a book's ratios describe a remnant.
RUN_OFF = 0.1

_HISTORY = """
    select
        as_of,
        cast(date_trunc('month', as_of) - to_months({months} - 1) as date) as period,
        bool_and(is_reported) as is_reported,
        sum(outstanding_loans) as open_loans,
        if(bool_and(is_reported), sum(outstanding_{suffix}), null) as outstanding,
        sum(default_{suffix}) / nullif(outstanding, 0) as npl
    from marts.risk_profile group by as_of order by as_of"""
_LATEST = """
    select
        count(*) as vintages, min(vintage) as first, max(vintage) as last,
        sum(originated_loans) as loans, sum(originated_amount) as granted,
        sum(lost_{suffix}) / nullif(sum(originated_{suffix}), 0) as lost_share,
        count(*) filter (is_survivors_only) as survivors_only,
        bool_or(is_reconstructed) as is_reconstructed
    from marts.risk_profile
    where as_of = (select max(as_of) from marts.risk_profile)"""


def section(warehouse: Warehouse) -> Section:
    basis = read_basis(warehouse)
    history = warehouse.rows(
        _HISTORY.format(suffix=basis.suffix, months=basis.calendar.months)
    )
    if not history:
        return Section(
            "The book",
            ["Vintage tables need a source of kind snapshots or outcomes."],
            ["The warehouse holds no loan history, so there are no vintage tables."],
        )
    (book,) = warehouse.rows(_LATEST.format(suffix=basis.suffix))
    return Section(
        "The book",
        [
            _figures(book, history[-1], basis),
            _definition(warehouse, basis),
            *_charts(history, basis),
        ],
        [_size(book, basis), _position(history, basis)],
        list(_cautions(book, history, basis)),
    )


def _size(book: Row, basis: Basis) -> str:
    principal = f", with {amount(book['granted'])} of principal" * basis.by_value
    return (
        f"The book has {counted(book['loans'], 'loan')} in "
        f"{counted(book['vintages'], f'{basis.calendar.unit}ly vintage')} "
        f"({basis.calendar.span(book['first'], book['last'])}){principal}"
        f"{' granted' * basis.by_value}."
    )


def _position(history: Sequence[Row], basis: Basis) -> str:
    now = history[-1]
    if now["npl"] is None:
        return f"At {day(now['as_of'])} nothing is outstanding: there is no NPL ratio."
    base = counted(now["open_loans"], "open loan")
    if basis.by_value:
        base = f"{amount(now['outstanding'])} outstanding on {base}"
    # History has a row for every period, so a year ago is so many rows back.
    back = 12 // (basis.calendar.months or 1)
    before = history[-1 - back]["npl"] if len(history) > back else None
    change = "" if before is None else f" A year earlier it was {percent(before)}."
    return (
        f"At {day(now['as_of'])} the non-performing loan (NPL) ratio is "
        f"{percent(now['npl'])} of {base}.{change}"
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
    if count := book["survivors_only"]:
        yield (
            f"Only survivors were seen of {counted(count, 'vintage')} older than the "
            "data. Loans that closed earlier are missing, so those rates are not the "
            "rates of all that was granted."
        )
    if gaps := [row["period"] for row in history if not row["is_reported"]]:
        yield (
            f"No file covers {listed([basis.calendar.label(gap) for gap in gaps])}. "
            f"The tables repeat the {unit} before, so changes there show up late."
        )
    left, most = history[-1]["outstanding"], _largest(history)
    if left and (share := float(left) / most) < RUN_OFF:
        yield (
            f"The book has run off to {percent(share)} of its largest size, so "
            "the latest NPL ratio describes a remnant, not the lending as a whole."
        )


def _largest(history: Sequence[Row]) -> float:
    return float(max(row["outstanding"] or 0 for row in history))


def _figures(book: Row, now: Row, basis: Basis) -> Figures:
    values = {"Loans granted": whole(book["loans"])}
    values["Loans open"] = whole(now["open_loans"])
    if basis.by_value:
        values["Outstanding"] = amount(now["outstanding"])
    if now["npl"] is not None:
        values["NPL ratio"] = percent(now["npl"])
    if book["lost_share"] is not None:
        values[f"Lost, of {basis.noun} granted"] = percent(book["lost_share"])
    return Figures(values)


def _definition(warehouse: Warehouse, basis: Basis) -> str:
    (policy,) = warehouse.rows("from meta.policy")
    floor = policy["materiality"].normalize()
    arrears = f" with arrears, where reported, above {floor:,f}" if floor else ""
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
    for title, y in (
        ("NPL ratio", charts.value_axis("npl")),
        (f"Outstanding {basis.noun}", charts.value_axis("outstanding", rate=False)),
    ):
        layers = [charts.line(y, dots=dots), charts.crosshair(tips)]
        spec = {"height": 200, "encoding": {"x": x}, "layer": layers}
        caption = f"The whole book, at the end of each {unit}."
        yield Chart(title, caption, spec, history, half_width=True)
