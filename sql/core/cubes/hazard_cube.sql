-- First defaults and other exits among loans at risk, as sums that add up. A
-- loan is at risk in a period if it has never defaulted and was observed at
-- both ends, or was granted in it and observed at its end. So nothing counts
-- before a late entry or just after a missed period, since an event there
-- cannot be dated.
-- Grain: segment_id × vintage_index × period_index.
with followed as (
    select
        moves.segment_id,
        moves.vintage_index,
        moves.period_index,
        moves.loans,
        moves.outcome = 'sold' as is_sold,
        moves.term_months > 0 as has_term,
        moves.is_before_maturity,
        moves.worst_dpd > policy.default_dpd as is_first_default,
        moves.risk_class = 'repaid'
        and moves.worst_dpd <= policy.default_dpd as is_exit,
        moves.class_before is not null
        or moves.is_seen and moves.period_index = moves.vintage_index
            as is_at_risk,
        moves.principal_before as opening_amount
    from core.pooled_moves as moves
    cross join meta.policy as policy
    where moves.worst_dpd_before <= policy.default_dpd
),

judged as (
    select
        *,
        case
            when not is_at_risk then null
            when is_first_default then 'default'
            when not is_exit then 'stayed'
            when is_sold or not coalesce(has_term, false) then 'other'
            when is_before_maturity then 'prepayment'
            else 'maturity'
        end as outcome
    from followed
    where is_at_risk or is_first_default
)

select
    segment_id,
    vintage_index,
    period_index,
    -- Loans that had never defaulted and were observed through the period.
    cast(sum(if(is_at_risk, loans, 0)) as bigint) as at_risk,
    -- Those whose term is known.
    cast(sum(if(is_at_risk and has_term, loans, 0)) as bigint)
        as at_risk_with_term,
    -- Loans at risk whose first default or loss came in the period.
    cast(sum(if(outcome = 'default', loans, 0)) as bigint) as defaults,
    -- Loans at risk repaid in full before the last period of their term.
    cast(sum(if(outcome = 'prepayment', loans, 0)) as bigint) as prepayments,
    -- Loans at risk repaid in the last period of their term, or later.
    cast(sum(if(outcome = 'maturity', loans, 0)) as bigint) as maturities,
    -- Loans at risk sold with no loss, or repaid with no term known.
    cast(sum(if(outcome = 'other', loans, 0)) as bigint) as other_exits,
    -- First defaults of loans that were not observed a period earlier.
    cast(sum(if(not is_at_risk, loans, 0)) as bigint) as undated_defaults,
    -- Opening principal at risk. Amounts mean nothing without balances.
    sum(if(is_at_risk, opening_amount, 0)) as at_risk_amount,
    -- Opening principal of the defaults.
    sum(if(outcome = 'default', opening_amount, 0))
        as default_amount,
    -- Opening principal of the prepayments.
    sum(if(outcome = 'prepayment', opening_amount, 0))
        as prepayment_amount
from judged
group by segment_id, vintage_index, period_index
