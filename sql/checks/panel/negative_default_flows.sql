-- Quarters in which a lender reports new defaults below zero, as after a
-- correction. They count as reported, unless [panel] min_default_rate is set.
select
    lender,
    period,
    new_defaults,
    default_rate
from core.lender_quarters
where default_rate < 0
