-- A loans or outcomes file's rows, for core.loaded_loans.
-- Grain: load_id × line.
select
    load_id,
    line,
    stated_lender,
    loan_id,
    originated_on,
    original_principal,
    term_months,
    interest_rate,
    predicted_pd,
    attributes
from accepted
