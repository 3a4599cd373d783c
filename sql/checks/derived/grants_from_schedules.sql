-- Loans taken to be granted a month before their first instalment, or for the
-- sum of their instalments' principal. That is wrong after a grace period, or
-- if the schedule is partial: give originated_on and original_principal.
select
    terms.lender,
    terms.loan_id,
    terms.originated_on,
    terms.original_principal
from core.originations as terms
inner join core.implied_originations as implied
    on terms.loan_key = implied.loan_key
where terms.is_inferred
