-- marts.system_default_rate for each category of lender.
-- Grain: category × quarter.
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
    gap_lag
from slices.system_default_rate
where segment is not null
order by segment, period
