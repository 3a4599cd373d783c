-- Every statement of a loan's terms in the loads that count, from a file of
-- loans or from a tape. Each is called a record.
-- Grain: precedence × stated_lender × loan_id × record_id.
-- kind: view
with seen as (
    select
        sightings.record_id,
        coalesce(
            min(if(batches.is_restated, null, batches.place)),
            min(batches.place)
        ) as place
    from core.sightings as sightings
    inner join core.batches as batches on sightings.batch_id = batches.batch_id
    group by sightings.record_id
)

select
    -- NULL unless a tape gave it.
    cast(null as integer) as record_id,
    loaded.stated_lender,
    -- The id as stated, or the one that has replaced it.
    coalesce(renumbered.loan_id, loaded.loan_id) as loan_id,
    loaded.originated_on,
    loaded.original_principal,
    loaded.term_months,
    loaded.interest_rate,
    loaded.predicted_pd,
    loaded.attributes,
    loaded.seen_on,
    loaded.seen_principal,
    loads.kind,
    loads.precedence,
    filings.filed,
    -- Whether a later version of its file stands in its place. Such a record is
    -- used only if the loan has no other.
    not loads.is_latest as is_replaced
from core.loaded_loans as loaded
inner join core.loan_loads as loads on loaded.load_id = loads.load_id
left join core.former_ids as renumbered
    on
        loaded.loan_id = renumbered.former_id
        and renumbered.lender in ('', loaded.stated_lender)
        and loads.kind = 'loans'
left join core.loaded_filings as filings
    on loaded.load_id = filings.load_id and loaded.line = filings.line

union all

select
    loaded.record_id,
    loaded.stated_lender,
    coalesce(renumbered.loan_id, loaded.loan_id) as loan_id,
    loaded.originated_on,
    loaded.original_principal,
    loaded.term_months,
    loaded.interest_rate,
    loaded.predicted_pd,
    loaded.attributes,
    batches.reported_on as seen_on,
    balances.principal as seen_principal,
    'snapshots' as kind,
    batches.precedence,
    cast(null as varchar) as filed,
    batches.is_restated as is_replaced
from core.loaded_records as loaded
inner join seen on loaded.record_id = seen.record_id
inner join core.batches as batches on seen.place = batches.place
left join core.first_balances as balances
    on loaded.record_id = balances.record_id
left join core.former_ids as renumbered
    on
        loaded.loan_id = renumbered.former_id
        and renumbered.lender in ('', loaded.stated_lender)
