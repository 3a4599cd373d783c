-- Tapes with no principal. The whole book goes by count, and amounts are NULL.
select source
from core.loan_loads
where kind = 'snapshots'
group by source
having not bool_or(has_balances)
