-- Each first default and each loss of a card or a credit line.
-- Grain: loan_key × period_index.
select
    moves.loan_key,
    moves.segment_id,
    moves.vintage_index,
    moves.period_index,
    -- Whether it had never defaulted before.
    moves.worst_dpd_before <= policy.default_dpd as is_first_default,
    moves.exposure,
    moves.new_lost_amount
from core.pooled_moves as moves
inner join core.loan_lives as lives on moves.loan_key = lives.loan_key
cross join meta.policy as policy
where
    lives.is_revolving
    and moves.worst_dpd > policy.default_dpd
    and (
        moves.worst_dpd_before <= policy.default_dpd
        or moves.new_lost_amount > 0
    )
