-- A tape's rows, for core.loaded_snapshots.
-- Grain: row.
select
    load_id,
    line,
    stated_lender,
    loan_id,
    as_of as reported_on,
    status,
    days_past_due,
    principal,
    arrears,
    lost_principal,
    sale_proceeds
from accepted
