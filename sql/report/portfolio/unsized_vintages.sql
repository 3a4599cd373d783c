-- The vintages of the book or a segment that have no original principal.
select distinct vintage
from slices.risk_profile
where
    segment_by is not distinct from getvariable('report_segment_by')
    and segment is not distinct from getvariable('report_segment')
    and originated_amount is null
order by vintage
