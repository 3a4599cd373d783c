-- The record of each set of fixed values: a stored one, or the next number.
-- Grain: loan_id × version_hash.
with versions as (
    select
        loan_id,
        version_hash,
        arg_min(row_id, first_on) as row_id,
        arg_min(content_hash, first_on) as content_hash
    from tape_versions
    group by loan_id, version_hash
),

matched as (
    select
        versions.*,
        stored.record_id
    from versions
    left join core.loaded_records as stored
        on
            versions.loan_id = stored.loan_id
            and versions.content_hash = stored.content_hash
),

fresh as (
    select
        loan_id,
        content_hash,
        min(row_id) as row_id,
        (
            select coalesce(max(stored.record_id), 0)
            from core.loaded_records as stored
        ) + row_number() over (order by min(row_id)) as record_id
    from matched
    where record_id is null
    group by loan_id, content_hash
)

select
    matched.loan_id,
    matched.version_hash,
    cast(coalesce(matched.record_id, fresh.record_id) as integer) as record_id,
    matched.content_hash,
    -- The row to store a new record from. NULL for any other.
    if(matched.row_id = fresh.row_id, fresh.row_id, null) as row_id
from matched
left join fresh
    on
        matched.loan_id = fresh.loan_id
        and matched.content_hash = fresh.content_hash
