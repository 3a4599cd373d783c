-- The tapes' rows that count, each matched to its loan.
-- Grain: row of core.loaded_snapshots.
-- kind: view
select
    loaded.load_id,
    loaded.line,
    loaded.stated_lender,
    loaded.loan_id,
    loaded.reported_on,
    loaded.status,
    loaded.days_past_due,
    loaded.principal,
    loaded.arrears,
    loaded.lost_principal,
    loaded.sale_proceeds,
    loads.source,
    loads.precedence,
    ids.loan_key,
    ids.lender,
    -- The period as a count: (year × 12 + month − 1) ÷ months per period.
    cast(
        (year(loaded.reported_on) * 12 + month(loaded.reported_on) - 1)
        // policy.months_per_period as integer
    ) as period_index,
    -- Why the row cannot be used; checks.unmatched_snapshots explains each
    -- code. NULL for a good row.
    case
        when ids.is_ambiguous then 'lender'
        when grants.originated_on is null then 'no_loan'
        when last_day(loaded.reported_on) < grants.originated_on then 'early'
        when balances.has_balances and grants.original_principal is null
            then 'no_principal'
    end as fault
from core.loaded_snapshots as loaded
inner join core.live_loads as loads on loaded.load_id = loads.load_id
inner join core.loan_keys as ids
    on
        loaded.stated_lender = ids.stated_lender
        and loaded.loan_id = ids.loan_id
inner join core.grants as grants on ids.loan_key = grants.loan_key
cross join meta.policy as policy
cross join core.balances as balances
where not exists (
    select 1
    from core.restated_months as spans
    where
        spans.load_id = loaded.load_id
        and coalesce(loaded.stated_lender in ('', spans.stated_lender), true)
        and loaded.reported_on between spans.restated_from and spans.restated_to
)
