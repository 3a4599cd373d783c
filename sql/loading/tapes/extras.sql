-- What a tape's rows give beyond a loan's state, for core.loaded_extras.
-- Grain: batch_id × line.
select
    batches.load_id,
    batches.batch_id,
    accepted.line,
    records.record_id,
    accepted.lost_principal,
    accepted.recovered,
    accepted.interest_paid,
    accepted.fees_paid,
    accepted.credit_limit,
    if(accepted.principal < 0, -accepted.principal, null) as in_credit_amount,
    accepted.is_forborne <> 0 as is_forborne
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
