-- Payments and instalments count up to ends_on.
select uncut.* replace (least(uncut.ends_on, known.as_of) as ends_on)
from uncut
cross join known
