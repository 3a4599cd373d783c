-- core.sightings without the restated snapshots, and with each record matched
-- to its loan.
-- Grain: record_id × source × block_index.
-- kind: view
select
    sightings.record_id,
    coalesce(odd.loan_key, sightings.record_id) as loan_key,
    batches.source,
    batches.block_index,
    sightings.snapshots,
    sightings.period_bits,
    -- The first period in which it was seen.
    batches.period_index as first_index,
    sightings.last_index,
    sightings.closing_index,
    sightings.last_open_index,
    -- Whether any of the snapshots may be unusable.
    odd.fault is not null or odd.originated_on is not null as is_faulty
from core.sightings as sightings
inner join core.batches as batches on sightings.batch_id = batches.batch_id
left join core.odd_records as odd on sightings.record_id = odd.record_id
where not batches.is_restated
