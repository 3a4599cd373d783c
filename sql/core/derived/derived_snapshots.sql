-- The snapshots that no tape gave: rebuilt from outcomes, or worked out from
-- schedules and payments.
-- Grain: loan_key × period_index.
-- kind: view
select
    loan_key,
    period_index,
    -- NULL for a rebuilt row, whose source core.outcomes has.
    cast(null as varchar) as source,
    -- `default`, `repaid`, `written_off` or `sold`. NULL for any other loan.
    nullif(status, 'open') as status,
    days_past_due,
    principal,
    -- What is due and unpaid. NULL for a rebuilt row.
    cast(null as decimal(18, 4)) as arrears,
    lost_principal,
    sale_proceeds
from core.rebuilt_snapshots

union all

select
    loan_key,
    period_index,
    source,
    nullif(status, 'open') as status,
    days_past_due,
    principal,
    arrears,
    lost_principal,
    null as sale_proceeds
from core.scheduled_snapshots
