-- marts.system_default_rate for each category of lender.
-- Grain: category × quarter.
-- kind: view
select
    segment_by,
    segment,
    period,
    lenders,
    new_defaults,
    performing_before,
    default_rate,
    default_rate_lag,
    is_weighted,
    system_rate,
    system_rate_lag,
    gap,
    gap_lag,
    system_new_defaults,
    system_performing_before,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.system_default_rate
where segment is not null
order by segment, period
