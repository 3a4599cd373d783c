-- A loan's `replaces` could not be followed, so it counts as new lending. Give
-- the id of the one loan that it took over from, or leave the cell empty. If
-- the column means something else, put replaces = { sql = "null" } in the
-- source's `columns`.
with judged as (
    select
        links.loan_key,
        links.loan_id,
        links.replaces,
        chains.loan_key is not null and chains.chain_key is null as is_loop,
        case
            when links.replaced_key is null
                then concat(
                    'which names no loan',
                    ' of lender ' || nullif(links.lender, '')
                )
            when links.is_second then 'which another loan replaces too'
            when chains.chain_key is null
                then 'which makes a loop, or a chain of over 32 replacements'
            when spans.fault = 'younger' then 'which is first seen after it'
            when spans.fault = 'still_open' then 'which stays open beside it'
            when spans.fault = 'long_gone'
                then 'which had left the book over 6 months before'
        end as cause
    from core.replacements as links
    left join core.replacement_chains as chains
        on links.loan_key = chains.loan_key
    left join core.replacement_spans as spans on links.loan_key = spans.loan_key
),

faults as (
    select *
    from judged
    where cause is not null
),

stating as (
    select
        faults.loan_key,
        loaded.load_id,
        loaded.line,
        0 as period_index
    from core.loaded_loans as loaded
    inner join faults
        on
            loaded.loan_id = faults.loan_id
            and loaded.attributes['replaces'] = faults.replaces
    union all
    select
        snapshots.loan_key,
        snapshots.load_id,
        snapshots.line,
        snapshots.period_index
    from core.keyed_snapshots as snapshots
    inner join faults on snapshots.loan_key = faults.loan_key
    inner join core.loaded_records as records
        on snapshots.record_id = records.record_id
    where records.attributes['replaces'] = faults.replaces
),

places as (
    select
        stating.loan_key,
        concat('in ', loads.file, ', line ', stating.line, ', ') as place
    from stating
    inner join core.loan_loads as loads on stating.load_id = loads.load_id
    qualify row_number() over (
        partition by stating.loan_key
        order by
            stating.period_index asc, loads.precedence desc, stating.line asc
    ) = 1
)

select
    -- The new loan.
    faults.loan_id as subject,
    -- Its row, what it names, and why that cannot be.
    concat(
        places.place, 'loan ', faults.loan_id, ' replaces ', faults.replaces,
        ', ', faults.cause
    ) as evidence,
    -- Whether it stops the refresh. Only a loop cannot be true.
    faults.is_loop as is_certain
from faults
left join places on faults.loan_key = places.loan_key
