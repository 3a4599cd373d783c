-- The rows of each load that later loads stand in place of. For kinds other
-- than tapes and payments, only a load that is replaced whole is listed.
-- Grain: load_id.
with repeated as (
    select
        batch_id,
        count(*) as snapshots
    from core.superseded_snapshots
    where is_restated
    group by batch_id
),

parts as (
    select
        batches.load_id,
        batches.reported_on as first_on,
        batches.reported_on as last_on,
        if(batches.is_restated, loaded.snapshots, repeated.snapshots) as size
    from core.batches as batches
    inner join core.loaded_batches as loaded
        on batches.batch_id = loaded.batch_id
    left join repeated on batches.batch_id = repeated.batch_id
    where batches.is_restated or repeated.batch_id is not null

    union all

    select
        load_id,
        min(paid_on) as first_on,
        max(paid_on) as last_on,
        count(*) as size
    from core.payment_rows
    where is_restated
    group by load_id

    union all

    select
        loads.load_id,
        loads.first_month as first_on,
        loads.last_month as last_on,
        loads.rows_loaded as size
    from meta.loads as loads
    anti join core.live_loads as live on loads.load_id = live.load_id
    anti join meta.withdrawals as withdrawals
        on
            loads.load_id = withdrawals.load_id
            and withdrawals.restored_at is null
)

select
    load_id,
    -- A day in the first month with such a row. NULL if rows have no date.
    min(first_on) as first_on,
    -- A day in the last.
    max(last_on) as last_on,
    -- How many rows are replaced.
    cast(sum(size) as bigint) as rows_replaced
from parts
group by load_id
