-- The periods in which each record appears on the tapes. For a loan that is not
-- in core.untidy_loans, this one pass tells when it enters and ends.
-- Grain: record_id × batch_id, one row for each source and block of periods,
-- with restated snapshots apart.
with seen as (
    select
        loaded.record_id,
        count(*) as snapshots,
        bit_or(batches.period_bit) as period_bits,
        min(batches.place) as first_place,
        max(batches.period_index) as last_index,
        min(if(loaded.status <> 'default', batches.period_index, null))
            as closing_index,
        max(if(loaded.status <> 'default', null, batches.period_index))
            as last_open_index
    from core.loaded_snapshots as loaded
    inner join core.batches as batches on loaded.batch_id = batches.batch_id
    group by loaded.record_id, batches.stretch_id
)

select
    seen.record_id,
    -- The batch of its first snapshot, which gives the source and the block.
    batches.batch_id,
    -- How many snapshots there are.
    seen.snapshots,
    -- The periods that they are in, as a sum of core.batches.period_bit.
    seen.period_bits,
    -- The last of those periods.
    seen.last_index,
    -- The first in which a status closed the loan. NULL if none did.
    seen.closing_index,
    -- The last in which it was open.
    seen.last_open_index
from seen
inner join core.batches as batches on seen.first_place = batches.place
