-- The readings of all limits, or of a segment's.
select
    limit_name,
    coalesce(segment, 'Book') as segment,
    period,
    value
from marts.limit_readings
inner join core.periods using (as_of)
where
    getvariable('report_segment') is null
    or segment_by = getvariable('report_segment_by')
    and segment = getvariable('report_segment')
order by all
