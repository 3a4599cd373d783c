-- Interest, fees and recoveries to date cannot fall, so the highest stands. A
-- column that falls often is not used at all. If it holds each month's own
-- amount, list it in the source's for_the_month.
-- severity: warning
with ranked as (
    select
        fallen.loan_key,
        fallen.line,
        fallen.fallen_column,
        loads.source,
        loads.file,
        count(*) over (partition by loads.source, fallen.fallen_column) as falls
    from core.pooled_cash as fallen
    inner join core.loan_loads as loads on fallen.load_id = loads.load_id
    where fallen.fallen_column is not null
    qualify row_number() over (
        partition by loads.source, fallen.fallen_column
        order by fallen.load_id, fallen.line
    ) = 1
)

select
    -- The source and its column.
    concat(ranked.source, '.', ranked.fallen_column) as subject,
    -- The first such row.
    concat(
        'in ', ranked.file, ', line ', ranked.line, ', ', ranked.fallen_column,
        ' of loan ', terms.loan_id, ' falls',
        if(ranked.falls > 1, concat(' (', ranked.falls, ' rows do)'), '')
    ) as evidence,
    -- Never: such a file may have been refreshed for years.
    false as is_certain
from ranked
inner join core.originations as terms on ranked.loan_key = terms.loan_key
