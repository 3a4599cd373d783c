-- What each file stored, and the months of any payments, for meta.loads.
-- Grain: load_id.
select
    load_id,
    count(*) as rows_loaded,
    cast(date_trunc('month', min(dated_on)) as date) as first_month,
    cast(date_trunc('month', max(dated_on)) as date) as last_month,
    bool_or(is_valued) as has_balances
from accepted
group by load_id
