-- The schedules' rows in the loads that count, each matched to its loan.
-- Grain: load_id × line.
-- kind: view
select
    loaded.load_id,
    loaded.line,
    loaded.loan_id,
    loaded.due_on,
    loaded.principal_due,
    loaded.interest_due,
    loaded.fees_due,
    loads.source,
    loads.arrival,
    loads.precedence,
    ids.loan_key,
    -- Why the row cannot be used; checks.unmatched_instalments explains each
    -- code. NULL for a good row.
    case
        when ids.is_ambiguous then 'lender'
        when terms.originated_on is null then 'no_loan'
        when last_day(loaded.due_on) < terms.originated_on then 'early'
        when terms.original_principal is null then 'no_principal'
    end as fault
from core.loaded_schedule as loaded
inner join core.loan_loads as loads on loaded.load_id = loads.load_id
inner join core.loan_keys as ids
    on
        loaded.stated_lender = ids.stated_lender
        and loaded.loan_id = ids.loan_id
inner join core.originations as terms on ids.loan_key = terms.loan_key
