-- The payments' rows in the loads that count, each matched to its loan. A row
-- that names no lender takes the only lender that uses its id.
-- Grain: load_id × line.
-- kind: view
with owners as (
    select
        loan_id,
        count(*) as lenders,
        min(lender) as lender
    from core.schedules
    group by loan_id
),

named as (
    select
        loaded.load_id,
        loaded.line,
        loaded.loan_id,
        loaded.paid_on,
        loaded.amount,
        loaded.payment_id,
        loaded.closes_as,
        coalesce(loaded.lender, '') as stated_lender,
        coalesce(loaded.lender, if(owners.lenders = 1, owners.lender, ''))
            as lender,
        owners.lenders
    from core.loaded_payments as loaded
    left join owners on loaded.loan_id = owners.loan_id
)

select
    named.load_id,
    named.line,
    named.lender,
    named.loan_id,
    named.paid_on,
    named.amount,
    named.payment_id,
    named.closes_as,
    loads.source,
    loads.precedence,
    schedules.loan_key,
    -- Whether a later file replaced its month.
    exists(
        select 1
        from core.restated_months as spans
        where
            spans.load_id = named.load_id
            and coalesce(named.stated_lender in ('', spans.stated_lender), true)
            and named.paid_on >= spans.restated_from
            and coalesce(named.paid_on <= spans.restated_to, true)
    ) as is_restated,
    -- Why the row cannot be used; checks.unmatched_payments explains each code.
    -- NULL for a good row.
    case
        when named.lenders is null then 'no_loan'
        when schedules.loan_key is null then 'lender'
        when named.paid_on < schedules.originated_on and not terms.is_inferred
            then 'early'
    end as fault
from named
inner join core.loan_loads as loads on named.load_id = loads.load_id
left join core.schedules as schedules
    on named.lender = schedules.lender and named.loan_id = schedules.loan_id
left join core.originations as terms on schedules.loan_key = terms.loan_key
