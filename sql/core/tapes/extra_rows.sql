-- The rows of core.loaded_extras that count, each with its loan's key. Join
-- core.loan_lives, from entry_index on, to leave out those that match no loan.
-- Grain: batch_id × line.
-- kind: view
select
    loaded.batch_id,
    batches.load_id,
    loaded.line,
    coalesce(odd.loan_key, loaded.record_id) as loan_key,
    batches.source,
    batches.reported_on,
    batches.period_index,
    -- False if the loan has a later row in the period. An amount for the month
    -- counts all the same.
    superseded.batch_id is null as is_latest,
    loaded.lost_principal,
    loaded.recovered,
    loaded.interest_paid,
    loaded.fees_paid,
    loaded.credit_limit,
    loaded.in_credit_amount,
    loaded.is_forborne
from core.loaded_extras as loaded
inner join core.batches as batches on loaded.batch_id = batches.batch_id
left join core.odd_records as odd on loaded.record_id = odd.record_id
left join core.superseded_snapshots as superseded
    on loaded.batch_id = superseded.batch_id and loaded.line = superseded.line
where not batches.is_restated and superseded.is_restated is not true
