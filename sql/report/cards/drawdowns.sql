-- What the book's or a segment's cards drew before they defaulted.
select *
from slices.drawdowns
where
    segment_by is not distinct from getvariable('report_segment_by')
    and segment is not distinct from getvariable('report_segment')
    and drawn_share is not null
order by months_before
