-- The tapes' rows that count, with their loans' ids.
-- Grain: load_id × line × reported_on.
-- kind: view
select
    snapshots.load_id,
    snapshots.line,
    records.loan_id,
    snapshots.reported_on,
    -- `open`, `default`, `repaid`, `written_off` or `sold`.
    coalesce(snapshots.status, 'open') as status,
    snapshots.days_past_due,
    snapshots.principal,
    snapshots.arrears,
    snapshots.lost_principal,
    snapshots.sale_proceeds,
    snapshots.source,
    snapshots.loan_key,
    terms.lender,
    snapshots.period_index,
    snapshots.fault
from core.keyed_snapshots as snapshots
inner join core.loaded_records as records
    on snapshots.record_id = records.record_id
inner join core.originations as terms on snapshots.loan_key = terms.loan_key
