-- The batches in the loads that count. A batch is the snapshots of one load for
-- one lender and date.
-- Grain: batch_id.
with dated as (
    select
        loaded.*,
        loads.source,
        loads.precedence,
        cast(
            (year(loaded.reported_on) * 12 + month(loaded.reported_on) - 1)
            // policy.months_per_period as integer
        ) as period_index,
        exists(
            select 1
            from core.restated_months as spans
            where
                spans.load_id = loaded.load_id
                and coalesce(
                    loaded.stated_lender in ('', spans.stated_lender), true
                )
                and loaded.reported_on >= spans.restated_from
                and coalesce(loaded.reported_on <= spans.restated_to, true)
        ) as is_restated
    from core.loaded_batches as loaded
    inner join core.loan_loads as loads on loaded.load_id = loads.load_id
    cross join meta.policy as policy
),

blocked as (
    select
        *,
        period_index - (period_index - min(period_index) over ()) % 60
            as block_index
    from dated
)

select
    batch_id,
    load_id,
    source,
    precedence,
    stated_lender,
    reported_on,
    -- The period as a count: (year × 12 + month − 1) ÷ months per period.
    period_index,
    -- Whether a later file replaces its month whole.
    is_restated,
    -- Its place in order of date, and for one date the latest load first.
    cast(row_number() over (
        order by reported_on asc, precedence desc, batch_id asc
    ) as integer) as place,
    -- The first of a block of 60 periods, which fit the bits of one integer.
    block_index,
    -- The bit for its period in that block.
    cast(1 as bigint) << (period_index - block_index) as period_bit,
    -- Groups the batches that have the same source, block_index and
    -- is_restated.
    cast(dense_rank() over (
        order by source, block_index, is_restated
    ) as integer) as stretch_id
from blocked
