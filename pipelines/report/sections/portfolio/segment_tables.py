"""Each segment's size and NPL ratio, side by side."""

from datetime import date
from itertools import groupby
from operator import itemgetter

from vintagelab.models.drawing.formats import percent, whole
from vintagelab.pipelines.report.measures import Basis
from vintagelab.pipelines.report.parts import Column, Table
from vintagelab.warehouse import Warehouse

_SEGMENTS = """
    with dates as (
        select
            segment_by, segment, as_of, sum(originated_loans) as loans,
            sum(outstanding_loans) as open_loans,
            sum(outstanding_{suffix}) as outstanding,
            sum(default_{suffix}) / nullif(outstanding, 0) as npl,
            sum(lost_{suffix}) / nullif(sum(originated_{suffix}), 0) as lost_share
        from marts.risk_profile_by_segment
        where is_reported
            and as_of in (date '{now}', last_day(date '{now}' - interval 1 year))
        group by all
    )
    select
        now.*, before.npl as npl_before,
        now.outstanding / nullif(sum(now.outstanding) over attribute, 0) as of_book
    from dates as now
    left join (from dates where as_of < date '{now}') as before
        using (segment_by, segment)
    where now.as_of = date '{now}'
    window attribute as (partition by segment_by)
    order by segment_by, now.outstanding desc, now.loans desc, segment"""


def by_segment(warehouse: Warehouse, now: date, basis: Basis) -> list[Table]:
    """A table for each attribute."""
    rows = warehouse.rows(_SEGMENTS.format(suffix=basis.suffix, now=now))
    columns = [
        Column("segment", "Segment"),
        Column("open_loans", "Loans open", whole),
        *[Column("outstanding", "Outstanding", whole)] * basis.by_value,
        Column("of_book", "Of the book", percent),
        Column("npl", "NPL ratio", percent),
        Column("npl_before", "A year earlier", percent),
        Column("lost_share", "Lost so far", percent),
    ]
    caption = f"Largest first. Losses are a share of the {basis.noun} granted."
    groups = [(by, list(own)) for by, own in groupby(rows, itemgetter("segment_by"))]
    return [
        Table(f"The book by {by}", columns, own, caption, len(own) > 12, most_rows=60)
        for by, own in groups
    ]
