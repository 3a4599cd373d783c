-- The tapes' rows that count, each with its loan's key. It joins only small
-- tables, as every pass over the tapes starts here.
-- Grain: batch_id × line.
-- kind: view
select
    loaded.batch_id,
    batches.load_id,
    loaded.line,
    loaded.record_id,
    coalesce(odd.loan_key, loaded.record_id) as loan_key,
    batches.source,
    batches.precedence,
    batches.reported_on,
    batches.period_index,
    loaded.status,
    loaded.days_past_due,
    loaded.principal,
    loaded.arrears,
    loaded.lost_principal,
    loaded.sale_proceeds,
    -- Why the row cannot be used; checks.unmatched_snapshots explains each
    -- code. NULL for a good row.
    case
        when odd.record_id is null then null
        when odd.fault = 'lender' then odd.fault
        when last_day(batches.reported_on) < odd.originated_on then 'early'
        else odd.fault
    end as fault
from core.loaded_snapshots as loaded
inner join core.batches as batches on loaded.batch_id = batches.batch_id
left join core.odd_records as odd on loaded.record_id = odd.record_id
where not batches.is_restated
