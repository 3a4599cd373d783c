-- The one row that speaks for a loan in a period, reported or derived.
-- Grain: loan_key × period_index.
-- kind: view
select
    loan_key,
    period_index,
    source,
    status,
    days_past_due,
    principal,
    arrears,
    lost_principal,
    sale_proceeds
from core.latest_snapshots
where fault is null

union all

select
    loan_key,
    period_index,
    source,
    status,
    days_past_due,
    principal,
    arrears,
    lost_principal,
    sale_proceeds
from core.derived_snapshots
