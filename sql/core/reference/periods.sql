-- The calendar, from the oldest vintage to the end of the data.
-- Grain: period_index.
with span as (
    select least(min(loans.vintage_index), min(book.first_index)) as first_index
    from core.entry_cube as loans
    cross join core.book as book
),

counted as (
    select
        policy.months_per_period,
        unnest(generate_series(span.first_index, book.last_index))
            as period_index
    from span
    cross join core.book as book
    cross join meta.policy as policy
),

months as (
    select
        period_index,
        period_index * months_per_period as first_month,
        (period_index + 1) * months_per_period - 1 as last_month
    from counted
)

select
    -- The period as a count: (year × 12 + month − 1) ÷ months per period.
    cast(period_index as integer) as period_index,
    -- The first day of the month or quarter.
    make_date(first_month // 12, first_month % 12 + 1, 1) as period,
    -- The database date: the last day of the month or quarter shown.
    last_day(make_date(last_month // 12, last_month % 12 + 1, 1)) as as_of,
    -- False where no file covers the period, so that it repeats the one before.
    period_index in (
        select reported.period_index from core.reported_periods as reported
    ) as is_reported
from months
