-- The months that each tape file covers, for meta.loads.
-- Grain: load.
select
    load_id,
    cast(date_trunc('month', min(as_of)) as date) as first_month,
    cast(date_trunc('month', max(as_of)) as date) as last_month,
    count(principal) > 0 as has_balances
from accepted
group by load_id
