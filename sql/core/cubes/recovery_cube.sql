-- Losses, and what was recovered of them, by when the loans defaulted.
-- Grain: segment_id × vintage_index × default_index × period_index × is_dated.
with amounts as (
    select
        segment_id,
        vintage_index,
        default_index,
        loss_index as period_index,
        is_dated,
        1 as loans,
        lost_amount,
        0 as recovered_amount
    from core.loan_losses
    where loss_index is not null

    union all

    select
        losses.segment_id,
        losses.vintage_index,
        losses.default_index,
        greatest(cash.period_index, losses.default_index) as period_index,
        losses.is_dated,
        0 as loans,
        0 as lost_amount,
        cash.recovered_amount
    from core.pooled_cash as cash
    inner join core.loan_losses as losses on cash.loan_key = losses.loan_key
    where losses.loss_index is not null and cash.recovered_amount <> 0
)

select
    segment_id,
    vintage_index,
    default_index,
    period_index,
    is_dated,
    -- Loans whose first loss is in the period.
    cast(sum(loans) as bigint) as loans,
    -- All that they have lost.
    sum(lost_amount) as lost_amount,
    -- Recovered in the period. What came before default counts at default.
    sum(recovered_amount) as recovered_amount
from amounts
group by segment_id, vintage_index, default_index, period_index, is_dated
