-- A calendar for BI tools: whole years, with no day missing, that cover every
-- date in the marts and the results. Relate `date` to as_of or period.
-- Grain: date.
-- kind: view
with days as (
    select
        cast(unnest(generate_series(
            make_date(year(first_date), 1, 1),
            make_date(year(last_date), 12, 31),
            interval 1 day
        )) as date) as day
    from slices.used_dates
),

latest as (
    select max(as_of) as as_of from marts.risk_profile
)

select
    -- The day, and the table's key.
    days.day as date,
    -- Its calendar year, such as 2024.
    cast(year(days.day) as integer) as year,
    -- Its quarter of the year, from 1 to 4.
    cast(quarter(days.day) as integer) as quarter,
    -- Its month of the year, from 1 to 12.
    cast(month(days.day) as integer) as month,
    -- Its quarter as text that sorts in order, such as 2024Q1.
    concat(year(days.day), 'Q', quarter(days.day)) as year_quarter,
    -- Its month as text that sorts in order, such as 2024-03.
    strftime(days.day, '%Y-%m') as year_month,
    -- The first day of its month: the `period` of a monthly table.
    cast(date_trunc('month', days.day) as date) as month_start,
    -- The last day of its month: the `as_of` of a monthly table.
    last_day(days.day) as month_end,
    -- The first day of its quarter: the `period` of a quarterly table.
    cast(date_trunc('quarter', days.day) as date) as quarter_start,
    -- The last day of its quarter: the `as_of` of a quarterly table.
    last_day(date_trunc('quarter', days.day) + to_months(2)) as quarter_end,
    -- Whether it is in the book's latest month, or quarter in a quarterly book.
    -- A dashboard filtered on this moves on with each load.
    coalesce(
        date_trunc(policy.frequency, days.day)
        = date_trunc(policy.frequency, latest.as_of),
        false
    ) as is_latest_period
from days
cross join latest
cross join meta.policy as policy
order by days.day
