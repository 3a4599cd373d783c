-- The months of a tape or of payments that a later file replaces whole. A
-- changed file replaces its earlier versions from its first month to its last,
-- so it may be overwritten each month. Under restates = "months", a file also
-- replaces the months that it holds, of its lenders, in its source's others.
-- Grain: load × lender × span of months that no longer counts.
with dated as (
    select
        load_id,
        stated_lender,
        reported_on as dated_on
    from core.loaded_snapshots
    union all
    select
        load_id,
        coalesce(lender, '') as stated_lender,
        paid_on as dated_on
    from core.loaded_payments
),

held as (
    select distinct
        loads.source,
        loads.arrival,
        dated.stated_lender,
        cast(date_trunc('month', dated.dated_on) as date) as first_day
    from dated
    inner join core.live_loads as loads on dated.load_id = loads.load_id
    where loads.restates = 'months'
)

select
    earlier.load_id,
    -- The lender as its file states it. NULL for all of the load's lenders.
    cast(null as varchar) as stated_lender,
    -- First day of the span.
    later.first_month as restated_from,
    -- Last day of the span.
    last_day(later.last_month) as restated_to
from core.live_loads as earlier
inner join core.live_loads as later
    on
        earlier.source = later.source
        and earlier.file = later.file
        and earlier.load_id < later.load_id
where later.first_month is not null

union distinct

select
    earlier.load_id,
    nullif(held.stated_lender, '') as stated_lender,
    held.first_day as restated_from,
    last_day(held.first_day) as restated_to
from core.live_loads as earlier
inner join held
    on
        earlier.source = held.source
        and earlier.arrival < held.arrival
        and held.first_day between earlier.first_month and earlier.last_month
