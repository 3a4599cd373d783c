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
    -- To date. A loan that closes with none stated is still presumed lost.
    case
        when snapshots.status <> 'default' and snapshots.lost_principal is null
            then null
        else coalesce(summed.lost_principal, snapshots.lost_principal)
    end as lost_principal,
    snapshots.sale_proceeds,
    snapshots.fault
from core.keyed_snapshots as snapshots
anti join core.superseded_snapshots as superseded
    on
        snapshots.batch_id = superseded.batch_id
        and snapshots.line = superseded.line
left join core.summed_losses as summed
    on snapshots.batch_id = summed.batch_id and snapshots.line = summed.line
