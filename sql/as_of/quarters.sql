-- Quarters that have ended, of any table that is dated by its `period`.
select uncut.*
from uncut
cross join known
where date_trunc('quarter', uncut.period) + to_months(3) <= known.as_of + 1
