-- Each vintage of the book or a segment against its band, when last tested.
select
    vintage,
    age,
    late_share,
    limit_share,
    reference_share
from slices.warning_tests
where
    segment_by is not distinct from getvariable('report_segment_by')
    and segment is not distinct from getvariable('report_segment')
    and rule = 'band'
qualify age = max(age) over (partition by vintage)
order by vintage
