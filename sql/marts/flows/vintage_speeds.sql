-- Default, cure, prepayment and loss rates of each vintage at each age, until
-- its last loan closes. To pool, sum a rate's numerator and denominator, then
-- annualise; do not average it.
-- Grain: vintage × as_of.
-- split: by segment
-- kind: view
select * -- noqa: AM04
from slices.speed_rates
where vintage is not null
