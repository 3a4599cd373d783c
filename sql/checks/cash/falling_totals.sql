-- A total to date cannot fall, so the highest stands, and interest, fees or
-- recoveries that fall often are not used at all. If the column holds each
-- month's own amount, list it in the source's for_the_month.
-- severity: warning
with fallen as (
    select
        loan_key,
        load_id,
        line,
        fallen_column
    from core.pooled_cash
    where fallen_column is not null

    union all

    select
        snapshots.loan_key,
        snapshots.load_id,
        snapshots.line,
        'lost_principal' as fallen_column
    from core.keyed_snapshots as snapshots
    inner join core.pooled_moves as moves
        on
            snapshots.loan_key = moves.loan_key
            and snapshots.period_index = moves.period_index
            and moves.is_loss_lower
),

ranked as (
    select
        fallen.*,
        loads.source,
        loads.file,
        count(*) over (partition by loads.source, fallen.fallen_column) as falls
    from fallen
    inner join core.loan_loads as loads on fallen.load_id = loads.load_id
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
