-- The loans to which a tape gives a credit limit. A limit of 0 is not enough,
-- as tapes fill a term loan's blanks with it.
-- Grain: loan_key.
with records as (
    select distinct extras.record_id
    from core.loaded_extras as extras
    inner join core.batches as batches on extras.batch_id = batches.batch_id
    where extras.credit_limit > 0 and not batches.is_restated
)

select distinct coalesce(rivals.loan_key, records.record_id) as loan_key
from records
left join core.rival_records as rivals on records.record_id = rivals.record_id
