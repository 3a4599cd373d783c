-- Macroeconomic series, each at its own frequency and in its own units. Where
-- two files give a period, the later load counts.
-- Grain: series × period, for periods that have a value.
with latest as (
    select
        series,
        value,
        months_per_period,
        month_index - month_index % coalesce(months_per_period, 1)
            as first_month
    from core.macro_rows
    qualify row_number() over (
        partition by series, month_index order by precedence desc
    ) = 1
)

select
    -- The first day of the month, quarter, half-year or year.
    make_date(first_month // 12, first_month % 12 + 1, 1) as period,
    -- The series, spelt as in its file.
    series,
    -- The observation, in the file's units.
    value,
    -- 1, 3, 6 or 12. NULL for a series with one observation.
    months_per_period
from latest
order by series, period
