-- Each loan's own row in a period, reported or derived, before a restructured
-- loan's rows join those of the loan that it replaces.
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
