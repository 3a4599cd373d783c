-- The totals of each loan's schedule.
-- Grain: loan_key, for loans that have an instalment.
with totals as (
    select
        loan_key,
        min(source) as source,
        sum(principal_due) as principal_due,
        sum(principal_due + charges_due) as total_due
    from core.instalments
    group by loan_key
)

select
    totals.loan_key,
    totals.source,
    terms.lender,
    terms.loan_id,
    terms.originated_on,
    terms.original_principal,
    -- The principal in all of its instalments.
    totals.principal_due,
    -- The same, with fees and interest.
    totals.total_due,
    -- Whether the instalments repay the loan, but for rounding of up to 0.1%.
    totals.principal_due * 1000
    >= cast(terms.original_principal as decimal(28, 4)) * 999 as is_whole,
    -- Whether a tape or an outcome gives the loan's history instead.
    exists (
        select 1
        from core.loan_sightings as sightings
        where sightings.loan_key = totals.loan_key
    ) or exists (
        select 1
        from core.outcomes as outcomes
        where outcomes.loan_key = totals.loan_key
    ) as is_reported_elsewhere
from totals
inner join core.originations as terms on totals.loan_key = terms.loan_key
