-- Default, cure, prepayment and loss rates in each period. To pool, sum a
-- rate's numerator and denominator, then annualise; do not average it.
-- Grain: as_of.
-- split: by segment
-- kind: view
select * exclude (vintage, age) -- noqa: AM04
from slices.speed_rates
where vintage is null
