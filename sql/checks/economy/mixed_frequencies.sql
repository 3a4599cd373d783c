-- Files give one macro series at different frequencies, or date its quarters
-- differently. Give each its own name with `columns`, or keep one.
-- severity: error
with steps as (
    select
        load_id,
        file,
        series,
        months_per_period,
        month_index - lag(month_index) over (
            partition by load_id, series order by month_index
        ) as months
    from core.macro_rows
)

select
    series,
    file,
    -- The months between this file's dates.
    min(months) as months_apart
from steps
group by load_id, file, series, months_per_period
-- Two dates could be corrections to any series, so a frequency takes three.
having
    count(months) >= 2
    and min(months) > months_per_period
    and min(months) in (3, 6, 12)
    and max(months % 3) = 0
