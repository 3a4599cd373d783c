-- Snapshots of open loans with no principal, or of term loans with one of 0.
-- Neither closes a loan, and an empty one takes the last known, or the
-- original.
-- severity: info
with cards as (
    select loan_key
    from core.loan_lives
    where is_revolving
)

select
    snapshots.lender,
    snapshots.loan_id,
    snapshots.reported_on,
    snapshots.principal
from core.snapshots as snapshots
left join cards on snapshots.loan_key = cards.loan_key
where
    coalesce(snapshots.status, 'open') in ('open', 'default')
    and coalesce(snapshots.principal, 0) = 0
    and (snapshots.principal is null or cards.loan_key is null)
    and (select book.has_balances from core.book as book)
