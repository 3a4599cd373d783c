"""The coloured sheets: vintages by age, and segments by age and by date."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from operator import itemgetter
from typing import Any

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.glossary import measure_name
from vintagelab.pipelines.report.measures import Basis, granted_basis
from vintagelab.pipelines.report.queries import read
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
_EMPTY = "An empty cell was not observed."
_SEGMENT = {"segment_by": "Attribute", "segment": "Segment"}


def triangles(warehouse: Warehouse, basis: Basis) -> Iterator[Sheet]:
    def grid(
        title: str,
        caption: str,
        labels: Mapping[str, str],
        rows: Sequence[Row],
        across: str,
        value: str,
    ) -> Iterator[Sheet]:
        """`labels` are the fields that name a row, each with its heading."""
        if cells := list(map(itemgetter(*labels, across, value), rows)):
            yield _grid(title, caption, [*labels.values()], cells, basis.calendar.label)

    ages = f"Columns are ages in {basis.calendar.unit}s."
    labels = {"vintage": "Vintage"}
    if not (cells := read(warehouse, "workbook/vintages")):
        cells = warehouse.rows("from marts.lexis order by vintage, age")
        caption = f"{ages} {_EMPTY}"
        yield from grid("The triangle given", caption, labels, cells, "age", "value")
        yield from grid(
            "Mean curve",
            "The mean of the vintages seen at each age, weighted by size where all of "
            f"them have a weight. It can fall as fewer remain. {ages}",
            {"curve": "Curve"},
            read(warehouse, "workbook/given_curves"),
            "age",
            "value",
        )
        return
    oldest = cells[0]["oldest"]
    ages += " They stop at the age by which every loan seen had closed."
    labels |= {"loans": "Loans", "granted": "Granted", "note": "Note"}
    granted = granted_basis(warehouse)
    if not granted.by_value:
        del labels["granted"]
    for by_value, by_count, meaning in _MEASURES:
        own = basis if by_value == "npl_ratio" else granted
        measure = by_value if own.by_value else by_count
        name = measure_name(measure)
        yield from grid(
            name[0].upper() + name[1:],
            f"The share of each vintage's {meaning.format(noun=own.noun)}. {ages} "
            + _EMPTY
            + " Or nothing was outstanding." * measure.startswith("npl"),
            labels,
            cells,
            "age",
            measure,
        )
    yield from grid(
        "Bad share by year",
        f"A year has a cell once all of its vintages were seen at that age. {ages}",
        {"label": "Year"},
        year_curves(read(warehouse, "portfolio/years"), oldest),
        "age",
        "bad_share",
    )
    bad_share = "bad_share" if granted.by_value else "bad_loan_share"
    yield from grid(
        "Bad share by segment",
        "The mean, weighted by size, of the vintages seen at each age, so it can fall "
        f"as fewer remain. {ages}",
        _SEGMENT,
        read(warehouse, "workbook/segment_curves", oldest=oldest, measure=bad_share),
        "age",
        "mean",
    )
    yield from grid(
        "NPL ratio by segment",
        f"The share of outstanding {basis.noun} in default at each date. {_EMPTY} Or "
        "nothing was outstanding.",
        _SEGMENT,
        read(warehouse, "portfolio/segment_dates"),
        "as_of",
        "npl",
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
