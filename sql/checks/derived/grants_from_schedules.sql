-- Loans taken to be granted a month before their first instalment, or for the
-- sum of their instalments' principal. That is wrong after a grace period, or
-- if the schedule is partial: give originated_on and original_principal.
select
    grants.lender,
    grants.loan_id,
    grants.originated_on,
    grants.original_principal
from core.grants as grants
inner join core.implied_grants as implied on grants.loan_key = implied.loan_key
where grants.is_inferred
