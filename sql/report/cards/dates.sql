-- The limits of the book's or a segment's cards, and their use, at each date.
select
    *,
    (
        select periods.period from core.periods as periods
        where periods.as_of = dates.as_of
    ) as period
from slices.utilisation as dates
where
    segment_by is not distinct from getvariable('report_segment_by')
    and segment is not distinct from getvariable('report_segment')
    and is_reported
order by as_of
