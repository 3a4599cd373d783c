"""Each segment's size and NPL ratio, side by side."""

from datetime import date
from itertools import groupby
from operator import itemgetter

from vintagelab.models.drawing.formats import percent, whole
from vintagelab.pipelines.report.measures import Basis
from vintagelab.pipelines.report.parts import Column, Table
from vintagelab.pipelines.report.queries import read
from vintagelab.warehouse import Warehouse


def by_segment(warehouse: Warehouse, now: date, basis: Basis) -> list[Table]:
    """A table for each attribute."""
    rows = read(warehouse, "portfolio/segment_dates", as_of=now)
    rows.sort(key=itemgetter("segment_by", "size_rank"))
    columns = [
        Column("segment", "Segment"),
        Column("open_loans", "Loans open", whole),
        *[Column("outstanding", "Outstanding", whole)] * basis.by_value,
        Column("of_book", "Of the book", percent),
        Column("npl", "NPL ratio", percent),
        Column("npl_before", "A year earlier", percent),
    ]
    caption = "Largest first."
    if any(row["lost_share"] is not None for row in rows):
        columns.append(Column("lost_share", "Lost so far", percent))
        caption += f" Losses are a share of the {basis.noun} granted."
    groups = [(by, list(own)) for by, own in groupby(rows, itemgetter("segment_by"))]
    return [
        Table(f"The book by {by}", columns, own, caption, len(own) > 12, most_rows=60)
        for by, own in groups
    ]
