-- An outcomes file's rows, for core.loaded_outcomes.
-- Grain: load_id × line.
select
    load_id,
    line,
    stated_lender,
    loan_id,
    status,
    last_paid_on,
    closed_on,
    principal,
    lost_principal,
    sale_proceeds,
    recovered,
    interest_paid,
    fees_paid
from accepted
