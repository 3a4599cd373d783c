-- Loans whose days past due reached a new high in the period. Early warning
-- reads it.
-- Grain: segment_id × vintage_index × period_index × worst_dpd_before ×
-- worst_dpd.
select
    segment_id,
    vintage_index,
    period_index,
    worst_dpd_before,
    worst_dpd,
    cast(sum(loans) as bigint) as loans
from core.pooled_moves
where worst_dpd > worst_dpd_before
group by segment_id, vintage_index, period_index, worst_dpd_before, worst_dpd
