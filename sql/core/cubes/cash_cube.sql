-- The cash that loans brought in each period, as sums that add up across every
-- key. core.cash_cover says where a sum is known.
-- Grain: segment_id × vintage_index × period_index, where there was any.
select
    cash.segment_id,
    cash.vintage_index,
    cash.period_index,
    -- What was recovered of principal that had been lost.
    sum(if(sources.has_recoveries, cash.recovered_amount, 0))
        as recovered_amount,
    -- Interest received.
    sum(if(sources.has_interest, cash.interest_amount, 0)) as interest_amount,
    -- Fees received.
    sum(if(sources.has_fees, cash.fee_amount, 0)) as fee_amount
from core.pooled_cash as cash
inner join core.cash_sources as sources on cash.source = sources.source
group by cash.segment_id, cash.vintage_index, cash.period_index
