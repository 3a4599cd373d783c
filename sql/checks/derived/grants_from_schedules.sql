-- Loans taken to be granted a month before their first instalment, or for the
-- sum of their instalments' principal. That is wrong after a grace period, or
-- if the schedule is partial: give originated_on and original_principal.
select
    originations.lender,
    originations.loan_id,
    originations.originated_on,
    originations.original_principal
from core.originations as originations
inner join core.implied_originations as implied on originations.loan_key = implied.loan_key
where originations.is_inferred
