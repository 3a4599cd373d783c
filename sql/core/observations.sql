-- The one row that speaks for a loan in a period, reported or derived.
-- Grain: loan × period in which it was seen.
-- kind: view
select
    snapshots.loan_key,
    snapshots.period_index,
    snapshots.source,
    coalesce(snapshots.status, 'open') as status,
    snapshots.days_past_due,
    snapshots.principal,
    snapshots.arrears,
    snapshots.lost_principal,
    snapshots.sale_proceeds
from core.snapshots as snapshots
where
    snapshots.fault is null
    and not exists (
        select 1
        from core.superseded_snapshots as superseded
        where
            superseded.load_id = snapshots.load_id
            and superseded.line = snapshots.line
    )

union all

select
    loan_key,
    period_index,
    null as source,
    status,
    days_past_due,
    principal,
    null as arrears,
    lost_principal,
    sale_proceeds
from core.rebuilt_snapshots

union all

select
    loan_key,
    period_index,
    source,
    status,
    days_past_due,
    principal,
    arrears,
    lost_principal,
    null as sale_proceeds
from core.scheduled_snapshots
