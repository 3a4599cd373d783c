-- The tapes' rows that count, less those superseded within their period.
-- No key: a loan has one good row a period, but may have several with a fault.
-- kind: view
select
    snapshots.loan_key,
    snapshots.period_index,
    snapshots.source,
    snapshots.status,
    snapshots.days_past_due,
    snapshots.principal,
    snapshots.arrears,
    snapshots.lost_principal,
    snapshots.sale_proceeds,
    snapshots.fault
from core.keyed_snapshots as snapshots
anti join core.superseded_snapshots as superseded
    on
        snapshots.batch_id = superseded.batch_id
        and snapshots.line = superseded.line
