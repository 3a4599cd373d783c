-- Snapshots that a later file gave again or replaced. The later version counts,
-- and an earlier analysis date shows the old one.
-- severity: info
select
    superseded.load_id,
    superseded.line,
    terms.loan_id,
    superseded.reported_on
from core.superseded_snapshots as superseded
inner join core.originations as terms on superseded.loan_key = terms.loan_key
where superseded.is_restated

union all

select
    batches.load_id,
    loaded.line,
    records.loan_id,
    batches.reported_on
from core.loaded_snapshots as loaded
inner join core.batches as batches on loaded.batch_id = batches.batch_id
inner join core.loaded_records as records
    on loaded.record_id = records.record_id
where batches.is_restated
