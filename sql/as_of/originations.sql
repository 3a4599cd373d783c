-- Loans granted by the day.
select uncut.*
from uncut
cross join known
where coalesce(uncut.originated_on <= known.as_of, true)
