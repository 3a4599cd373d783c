-- Snapshots of open loans whose days past due are empty, in a file that has the
-- column. They count as 0 days.
select
    snapshots.lender,
    snapshots.loan_id,
    snapshots.reported_on
from core.snapshots as snapshots
inner join core.loan_loads as loads on snapshots.load_id = loads.load_id
where
    snapshots.status = 'open'
    and snapshots.days_past_due is null
    and list_contains(loads.fields, 'days_past_due')
