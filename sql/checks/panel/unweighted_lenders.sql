-- Lender quarters left out of the system's and the category's default rate,
-- because they lack the performing_before that other rows give.
select
    lender,
    period,
    -- New defaults. NULL from 10^14 up.
    try_cast(new_defaults as decimal(18, 4)) as new_defaults,
    default_rate
from core.lender_quarters
qualify
    count(performing_before) over () > 0
    and performing_before is null
    and (default_rate is not null or new_defaults <> 0)
