-- The recovery curve of the book or a segment, as far as it is not thin.
select
    months_since_default,
    recovered_share
from slices.recovery_curve
where
    segment_by is not distinct from getvariable('report_segment_by')
    and segment is not distinct from getvariable('report_segment')
    and not is_thin
order by months_since_default
