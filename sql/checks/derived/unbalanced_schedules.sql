-- Loans whose instalments are over 0.1% off their original principal. The
-- larger sum is owed, so a loan with too short a schedule stays open.
select
    lender,
    loan_id,
    original_principal,
    principal_due
from core.schedules
where abs(principal_due - original_principal) * 1000 > original_principal
