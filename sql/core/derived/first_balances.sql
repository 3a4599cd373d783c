-- The first balance shown for a loan whose records lack the original principal.
-- It is worked out only where the policy lets it stand in.
-- Grain: record_id.
with wanted as (
    select
        records.record_id,
        records.stated_lender,
        records.loan_id
    from core.loaded_records as records
    cross join meta.policy as policy
    where
        policy.missing_origination = 'first_row'
        and records.original_principal is null
),

earliest as (
    select
        loaded.record_id,
        batches.is_restated,
        min(batches.place) as place,
        arg_min(loaded.principal, batches.place) as principal
    from core.loaded_snapshots as loaded
    inner join wanted on loaded.record_id = wanted.record_id
    inner join core.batches as batches on loaded.batch_id = batches.batch_id
    where loaded.principal is not null
    group by loaded.record_id, batches.is_restated
)

-- A loan may switch between records, so its first balance can be under any of
-- them.
select distinct
    earliest.record_id,
    first_value(earliest.principal) over (
        partition by wanted.stated_lender, wanted.loan_id
        order by earliest.is_restated, earliest.place
    ) as principal
from earliest
inner join wanted on earliest.record_id = wanted.record_id
