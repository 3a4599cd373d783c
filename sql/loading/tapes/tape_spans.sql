-- What each tape stored, and the months that it covers, for meta.loads.
-- Grain: load_id.
select
    load_id,
    sum(snapshots) as rows_loaded,
    cast(date_trunc('month', min(reported_on)) as date) as first_month,
    cast(date_trunc('month', max(reported_on)) as date) as last_month,
    bool_or(has_balances) as has_balances
from tape_batches
group by load_id
