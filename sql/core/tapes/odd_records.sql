-- The records that have unusable snapshots, or that are not their loan's first.
-- For any other record, record_id is the loan_key and every snapshot is good.
-- Grain: record_id.
with seen as (
    select
        sightings.record_id,
        min(batches.reported_on) as seen_on
    from core.sightings as sightings
    inner join core.batches as batches on sightings.batch_id = batches.batch_id
    group by sightings.record_id
),

judged as (
    select
        seen.record_id,
        terms.loan_key,
        case
            when ambiguous.loan_key is not null then 'lender'
            when terms.originated_on is null then 'no_loan'
            when terms.is_revolving then null
            when balances.has_balances and terms.original_principal is null
                then 'no_principal'
        end as fault,
        if(
            last_day(seen.seen_on) < terms.originated_on,
            terms.originated_on,
            null
        ) as originated_on
    from seen
    left join core.rival_records as rivals on seen.record_id = rivals.record_id
    inner join core.originations as terms
        on coalesce(rivals.loan_key, seen.record_id) = terms.loan_key
    left join core.loan_keys as ambiguous
        on terms.loan_key = ambiguous.loan_key and ambiguous.is_ambiguous
    cross join core.balances as balances
)

select
    record_id,
    loan_key,
    -- Why none of its snapshots can be used, if so.
    fault,
    -- The day of granting, if a snapshot is from a month before it.
    originated_on
from judged
where record_id <> loan_key or fault is not null or originated_on is not null
