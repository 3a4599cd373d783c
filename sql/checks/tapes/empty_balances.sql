-- Snapshots of open loans with a principal of 0 or none. Neither closes a loan,
-- and an empty one takes the last known, or the original.
-- severity: info
select
    lender,
    loan_id,
    reported_on,
    principal
from core.snapshots
where
    coalesce(status, 'open') in ('open', 'default')
    and coalesce(principal, 0) = 0
    and (select book.has_balances from core.book as book)
