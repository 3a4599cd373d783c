-- A tape's rows, for core.loaded_snapshots.
-- Grain: batch_id × line.
select
    batches.batch_id,
    accepted.line,
    records.record_id,
    nullif(accepted.status, 'open') as status,
    accepted.days_past_due,
    -- A card in credit owes nothing.
    if(accepted.principal < 0, 0, accepted.principal) as principal,
    accepted.arrears,
    accepted.lost_principal,
    accepted.sale_proceeds
from accepted
inner join tape_batches as batches
    on
        accepted.load_id = batches.load_id
        and accepted.stated_lender = batches.stated_lender
        and accepted.as_of = batches.reported_on
inner join tape_records as records
    on
        accepted.loan_id = records.loan_id
        and accepted.version_hash = records.version_hash
