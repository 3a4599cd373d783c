-- A tape's batches, numbered on from those stored.
-- Grain: batch_id.
select
    cast(
        (
            select coalesce(max(stored.batch_id), 0)
            from core.loaded_batches as stored
        )
        + row_number() over (order by load_id, stated_lender, as_of) as integer
    ) as batch_id,
    load_id,
    stated_lender,
    as_of as reported_on,
    count(*) as snapshots,
    bool_or(is_valued) as has_balances
from accepted
group by load_id, stated_lender, as_of
