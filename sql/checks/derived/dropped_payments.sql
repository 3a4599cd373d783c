-- Payments in a month that a later file replaced, which that file lacks. They
-- no longer count, which is wrong if it held only a part of the month.
select
    lender,
    loan_id,
    paid_on,
    amount
from core.payment_rows
where fault is null
group by lender, loan_id, paid_on, amount
having bool_and(is_restated)
