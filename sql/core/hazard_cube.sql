-- First defaults and other exits among loans at risk, as sums that add up.
-- A loan is at risk in a period if it has never defaulted and was observed at
-- both ends, or was granted in it and observed at its end. So nothing counts
-- before a late entry or across a gap, where an event could not be dated.
-- Grain: segment_id × vintage × period.
with followed as (
    select
        months.loan_key,
        months.vintage_index,
        months.period_index,
        months.status,
        loans.term_months > 0 as has_term,
        -- Instalments start in the month after granting.
        (months.period_index + 1) * policy.months_per_period
        - year(loans.originated_on) * 12 - month(loans.originated_on)
        < loans.term_months as is_before_maturity,
        months.worst_dpd > policy.default_dpd as is_first_default,
        months.risk_class = 'repaid'
        and months.worst_dpd <= policy.default_dpd as is_exit,
        months.class_before is not null
        or months.is_seen and months.period_index = months.vintage_index
            as is_at_risk,
        months.principal_before as opening_amount
    from core.loan_months as months
    inner join core.loans as loans on months.loan_key = loans.loan_key
    cross join meta.policy as policy
    where months.worst_dpd_before <= policy.default_dpd
),

judged as (
    select
        *,
        case
            when not is_at_risk then null
            when is_first_default then 'default'
            when not is_exit then 'stayed'
            when status = 'sold' or not coalesce(has_term, false) then 'other'
            when is_before_maturity then 'prepayment'
            else 'maturity'
        end as outcome
    from followed
    where is_at_risk or is_first_default
)

select
    segments.segment_id,
    judged.vintage_index,
    judged.period_index,
    -- Loans that had never defaulted and were observed through the period.
    count(judged.outcome) as at_risk,
    -- Those whose term is known.
    count(judged.outcome) filter (where judged.has_term) as at_risk_with_term,
    -- Loans at risk whose first default or loss came in the period.
    count(*) filter (where judged.outcome = 'default') as defaults,
    -- Loans at risk repaid in full before the last period of their term.
    count(*) filter (where judged.outcome = 'prepayment') as prepayments,
    -- Loans at risk repaid in the last period of their term, or later.
    count(*) filter (where judged.outcome = 'maturity') as maturities,
    -- Loans at risk sold with no loss, or repaid with no term known.
    count(*) filter (where judged.outcome = 'other') as other_exits,
    -- First defaults of loans that were not observed a period earlier.
    count(*) filter (where not judged.is_at_risk) as undated_defaults,
    -- Opening principal at risk. Amounts mean nothing without balances.
    sum(if(judged.is_at_risk, judged.opening_amount, 0)) as at_risk_amount,
    -- Opening principal of the defaults.
    sum(if(judged.outcome = 'default', judged.opening_amount, 0))
        as default_amount,
    -- Opening principal of the prepayments.
    sum(if(judged.outcome = 'prepayment', judged.opening_amount, 0))
        as prepayment_amount
from judged
inner join core.loan_segments as segments on judged.loan_key = segments.loan_key
group by segments.segment_id, judged.vintage_index, judged.period_index
