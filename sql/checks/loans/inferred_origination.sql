-- Loans whose granting date or original principal was taken from their first
-- row. Those already running when the tape starts look younger than they are.
-- severity: info
select
    lender,
    loan_id,
    originated_on,
    original_principal
from core.originations
where is_inferred
