"""The coloured sheets: vintages by age, and segments by age and by date."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any

from vintagelab.pipelines.report.measures import Basis, measure_name
from vintagelab.pipelines.report.sections.portfolio.vintages import year_curves
from vintagelab.pipelines.report.workbook.cells import (
    MONTH,
    PERCENT,
    WHOLE,
    Cell,
    dated,
)
from vintagelab.pipelines.report.workbook.sheets import Sheet
from vintagelab.warehouse import Warehouse

# By value, by count, and what it is the share of.
_MEASURES = (
    ("bad_share", "bad_loan_share", "{noun} granted that is in default or lost"),
    ("default_share", "default_loan_share", "{noun} granted that is now in default"),
    (
        "ever_default_amount_share",
        "ever_default_loan_share",
        "{noun} granted that has ever been in default",
    ),
    ("npl_ratio", "npl_loan_ratio", "outstanding {noun} that is in default"),
)
# Each query gives a row's labels, then its column, then its value.
_VINTAGES = """
    select
        vintage, max(originated_loans) over whole, {granted}
        if(bool_or(is_survivors_only) over whole, 'Survivors only', ''),
        age, if(is_reported, {measure}, null)
    from marts.risk_profile
    window whole as (partition by vintage)
    qualify age <= {oldest} or age = min(age) over whole
    order by vintage, age"""
_YEARS = """
    select year || if(is_survivors_only, ' (survivors)', ''), age, bad_share
    from ({curves}) order by year, age"""
_SEGMENT_ORDER = "segment_by, try_cast(segment as double), segment"
_MEAN_CURVES = f"""
    select segment_by, segment, age, mean from marts.mean_curve_by_segment
    where measure = '{{measure}}' and age <= {{oldest}} order by {_SEGMENT_ORDER}"""
_NPL_RATIOS = f"""
    select
        segment_by, segment, as_of,
        sum(default_{{suffix}}) / nullif(sum(outstanding_{{suffix}}), 0)
    from marts.risk_profile_by_segment where is_reported
    group by segment_by, segment, as_of order by {_SEGMENT_ORDER}"""
_GIVEN = "select vintage, age, value from marts.lexis order by all"
_EMPTY = "An empty cell was not observed."
_SEGMENT = ("Attribute", "Segment")


def triangles(warehouse: Warehouse, basis: Basis) -> Iterator[Sheet]:
    def grid(title: str, caption: str, labels: Sequence[str], sql: str) -> list[Sheet]:
        cells = warehouse.execute(sql).fetchall()
        label = basis.calendar.label
        return [_grid(title, caption, labels, cells, label)] if cells else []

    ages = f"Columns are ages in {basis.calendar.unit}s."
    oldest = warehouse.value(
        "select coalesce(max(age) filter (outstanding_loans > 0) + 1, max(age)) "
        "from marts.risk_profile"
    )
    if oldest is None:
        yield from grid("The triangle given", f"{ages} {_EMPTY}", ["Vintage"], _GIVEN)
        return
    ages += " They stop at the age by which every loan seen had closed."
    granted = "max(originated_amount) over whole," * basis.by_value
    labels = ["Vintage", "Loans", *["Granted"] * basis.by_value, "Note"]
    for by_value, by_count, meaning in _MEASURES:
        measure = by_value if basis.by_value else by_count
        name = measure_name(measure)
        yield from grid(
            name[0].upper() + name[1:],
            f"The share of each vintage's {meaning.format(noun=basis.noun)}. {ages} "
            + _EMPTY
            + " Or nothing was outstanding." * measure.startswith("npl"),
            labels,
            _VINTAGES.format(measure=measure, oldest=oldest, granted=granted),
        )
    bad = {"measure": _MEASURES[0][not basis.by_value], "oldest": oldest}
    yield from grid(
        "Bad share by year",
        f"A year has a cell once all of its vintages were seen at that age. {ages}",
        ["Year"],
        _YEARS.format(curves=year_curves("marts.risk_profile", basis, oldest)),
    )
    yield from grid(
        "Bad share by segment",
        "The mean, weighted by size, of the vintages seen at each age, so it can fall "
        f"as fewer remain. {ages}",
        _SEGMENT,
        _MEAN_CURVES.format(**bad),
    )
    yield from grid(
        "NPL ratio by segment",
        f"The share of outstanding {basis.noun} in default at each date. {_EMPTY} Or "
        "nothing was outstanding.",
        _SEGMENT,
        _NPL_RATIOS.format(suffix=basis.suffix),
    )


def _grid(
    title: str,
    caption: str,
    labels: Sequence[str],
    cells: Sequence[tuple[Any, ...]],
    name_vintage: Callable[[date], str],
) -> Sheet:
    rows: dict[tuple[Any, ...], dict[Any, float | None]] = {}
    for cell in cells:
        rows.setdefault(cell[:-2], {})[cell[-2]] = cell[-1]
    columns = sorted({cell[-2] for cell in cells})
    # A column that nothing needs, such as the notes of a complete book, is left out.
    kept = [n for n in range(len(labels)) if any(key[n] != "" for key in rows)]
    is_rate = all(abs(cell[-1] or 0) <= 1 for cell in cells) or len(labels) > 1
    shown = PERCENT if is_rate else "General"

    def label(value: Any) -> Cell:
        if isinstance(value, date):
            return dated(value, name_vintage(value))
        if isinstance(value, str) or value is None:
            return Cell(value or None)
        return Cell(float(value), WHOLE)

    header = [Cell(labels[n]) for n in kept]
    header += [Cell(c, MONTH if isinstance(c, date) else "") for c in columns]
    body = [
        [label(key[n]) for n in kept] + [Cell(values.get(c), shown) for c in columns]
        for key, values in rows.items()
    ]
    return Sheet("Triangles", title, caption, header, body, len(kept), True)
