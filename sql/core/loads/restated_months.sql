-- The months of a tape or of payments that a later file replaces whole. A
-- changed file replaces the months that it holds, so one file may be
-- overwritten each month. If those months hold at least half the rows of an
-- earlier version, the file is a correction: it replaces that version from the
-- first such month on, rows with mistyped dates included. Under restates =
-- "months", a file also replaces its lenders' rows for those months in the
-- source's other files.
-- Grain: load_id × stated_lender × restated_from × restated_to.
with dated as (
    select
        load_id,
        stated_lender,
        reported_on as dated_on,
        snapshots as size
    from core.loaded_batches
    union all
    select
        load_id,
        coalesce(lender, '') as stated_lender,
        paid_on as dated_on,
        1 as size
    from core.loaded_payments
),

held as (
    select distinct
        loads.source,
        loads.arrival,
        dated.stated_lender,
        cast(date_trunc('month', dated.dated_on) as date) as first_day
    from dated
    inner join core.loan_loads as loads on dated.load_id = loads.load_id
    where loads.restates = 'months'
),

versions as (
    select
        loads.load_id,
        loads.file_id,
        cast(date_trunc('month', dated.dated_on) as date) as first_day,
        sum(dated.size) as size,
        sum(sum(dated.size)) over (partition by loads.load_id) as file_size,
        max(sum(dated.size)) over (partition by loads.load_id) as largest_size
    from dated
    inner join core.loan_loads as loads on dated.load_id = loads.load_id
    where
        loads.change_replaces is distinct from 'rows'
        and loads.file_id in (
            select other.file_id from core.loan_loads as other
            where not other.is_latest
        )
    group by
        loads.load_id, loads.file_id,
        cast(date_trunc('month', dated.dated_on) as date)
),

-- A few rows with an old date, such as those of closed loans, are not enough to
-- replace that month.
replaced as (
    select
        earlier.load_id,
        earlier.first_day,
        2 * sum(earlier.size) over (partition by earlier.load_id, later.load_id)
        >= earlier.file_size as is_correction
    from versions as earlier
    inner join versions as later
        on
            earlier.file_id = later.file_id
            and earlier.first_day = later.first_day
            and earlier.load_id < later.load_id
    where 2 * later.size >= least(earlier.size, later.largest_size)
)

select
    load_id,
    -- The lender as its file states it. NULL for all of the load's lenders.
    cast(null as varchar) as stated_lender,
    -- First day of the span.
    first_day as restated_from,
    -- Last day of the span. NULL if it has no end.
    if(is_correction, null, last_day(first_day)) as restated_to
from replaced

union distinct

select
    earlier.load_id,
    nullif(held.stated_lender, '') as stated_lender,
    held.first_day as restated_from,
    last_day(held.first_day) as restated_to
from core.loan_loads as earlier
inner join held
    on
        earlier.source = held.source
        and earlier.arrival < held.arrival
        and held.first_day between earlier.first_month and earlier.last_month
