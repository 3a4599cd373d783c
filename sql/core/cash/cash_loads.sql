-- Which of the amounts of cash each tape gives for the month.
-- Grain: load_id.
select
    load_id,
    -- Whether lost_principal is the month's own.
    coalesce(list_contains(for_the_month, 'lost_principal'), false)
        as has_monthly_losses,
    -- The same, for recovered.
    coalesce(list_contains(for_the_month, 'recovered'), false)
        as has_monthly_recoveries,
    -- The same, for interest_paid.
    coalesce(list_contains(for_the_month, 'interest_paid'), false)
        as has_monthly_interest,
    -- The same, for fees_paid.
    coalesce(list_contains(for_the_month, 'fees_paid'), false)
        as has_monthly_fees
from core.loan_loads
where kind = 'snapshots'
