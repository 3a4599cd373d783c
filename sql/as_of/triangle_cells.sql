-- Cells whose month or quarter has ended.
select uncut.*
from uncut
cross join known
cross join meta.policy as policy
where uncut.period + to_months(policy.months_per_period) <= known.as_of + 1
