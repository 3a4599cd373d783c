-- Quarters in which a lender reports new defaults below zero, as after a
-- correction. They count as reported, unless [panel] min_default_rate is set.
select
    lender,
    period,
    -- New defaults. NULL from 10^14 up.
    try_cast(new_defaults as decimal(18, 4)) as new_defaults,
    default_rate
from core.lender_quarters
where default_rate < 0
