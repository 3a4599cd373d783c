-- Loans first seen after the period of granting. Until then they count as
-- current, at their original principal.
-- severity: info
select
    lender,
    loan_id,
    -- Periods before it was first seen.
    first_index - entry_index as periods_unseen
from core.loans
where first_index > entry_index
