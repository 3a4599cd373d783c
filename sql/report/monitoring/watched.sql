-- How many vintages are being tested now, in any slice or in one segment.
select
    any_value(late_dpd) as late_dpd,
    count(distinct vintage) filter (
        where as_of = (select max(as_of) from core.periods)
    ) as watched
from slices.warning_tests
where
    getvariable('report_segment') is null
    or segment_by = getvariable('report_segment_by')
    and segment = getvariable('report_segment')
