-- All breaches, or a segment's: the open ones, then the latest to clear.
select
    *,
    cast(first_seen_at as date) as first_seen,
    cast(cleared_at as date) as cleared
from marts.breaches
where
    getvariable('report_segment') is null
    or segment_by = getvariable('report_segment_by')
    and segment = getvariable('report_segment')
order by
    is_open desc, cleared_at desc,
    level asc, limit_name asc, segment asc, vintage asc
