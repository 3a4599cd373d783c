-- Each segment, or one, against the rest of the book.
select
    *,
    segment || if(is_thin, ' (thin)', '') as label,
    row_number() over (
        partition by segment_by, gap is null order by loans desc, segment asc
    ) as size_rank
from marts.segment_effects
where
    getvariable('report_segment') is null
    or segment_by = getvariable('report_segment_by')
    and segment = getvariable('report_segment')
order by segment_by, try_cast(segment as double), segment
