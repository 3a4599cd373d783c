-- The triangles' cells that count. Of several in a period, the latest date
-- counts, and for one date the latest load.
-- Grain: segment × vintage × period.
with indexed as (
    select
        loaded.*,
        loads.precedence,
        policy.months_per_period,
        case
            when lower(loaded.segment) in ('total', 'all') then null
            when list_contains(loads.fields, 'segment')
                then coalesce(loaded.segment, '(missing)')
        end as part,
        (year(loaded.vintage) * 12 + month(loaded.vintage) - 1)
        // policy.months_per_period as vintage_index,
        (year(loaded.as_of) * 12 + month(loaded.as_of) - 1)
        // policy.months_per_period as dated_index
    from core.loaded_triangle as loaded
    inner join core.live_loads as loads on loaded.load_id = loads.load_id
    cross join meta.policy as policy
),

months as (
    select
        *,
        vintage_index * months_per_period as first_month,
        coalesce(dated_index, vintage_index + age) * months_per_period
            as period_month
    from indexed
)

select
    -- The part of the book. NULL for the whole of it.
    part as segment,
    -- The first day of the month or quarter of granting.
    make_date(first_month // 12, first_month % 12 + 1, 1) as vintage,
    -- The first day of the month or quarter.
    make_date(period_month // 12, period_month % 12 + 1, 1) as period,
    -- Periods since the vintage.
    cast((period_month - first_month) // months_per_period as integer) as age,
    value,
    weight,
    -- Whether the file gave the cell's date, and not only its age.
    as_of is not null as is_dated
from months
qualify row_number() over (
    partition by part, first_month, period_month
    order by last_day(as_of) desc nulls last, precedence desc, as_of desc
) = 1
