-- The quarterly default rate of all lenders together, as a ratio of sums. It
-- includes the rows that the rules of [panel] drop from the panel.
-- Grain: quarter.
-- kind: view
select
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
    system_performing_before
from slices.system_default_rate
where segment is null
order by period
