-- Each limit against the book at every past date, under today's levels. A value
-- equal to a level is within it.
-- Grain: limit × segment that it applies to × period.
with readings as (
    select
        limits.name,
        limits.owner,
        limits.warning,
        limits.alarm,
        limits.watch_months,
        found.*,
        if(limits.direction = 'above', 1, -1) as side
    from slices.limit_values as found
    inner join meta.limits as limits
        on
            found.measure = limits.measure
            and found.age is not distinct from limits.age
            and found.segment_by is not distinct from limits.segment_by
    where limits.segment is null or found.segment = limits.segment
),

latest as (
    select max(period) as period from core.periods
)

select
    -- The limit's name.
    readings.name as limit_name,
    readings.measure,
    readings.owner,
    -- The attribute that the limit applies by. NULL for the whole book.
    readings.segment_by,
    readings.segment,
    -- The vintage that was at the limit's age. NULL if the limit has no age.
    readings.vintage,
    readings.age,
    readings.as_of,
    readings.value,
    readings.warning,
    readings.alarm,
    -- `alarm`, `warning` or `ok`.
    case
        when readings.side * (readings.value - readings.alarm) > 1e-12
            then 'alarm'
        when readings.side * (readings.value - readings.warning) > 1e-12
            then 'warning'
        else 'ok'
    end as level,
    -- Whether a breach here is open: the reading is from the last watch_months
    -- and, if the limit has no age, is its latest.
    readings.as_of >= latest.period - to_months(readings.watch_months - 1)
    and readings.as_of = max(readings.as_of) over (
        partition by readings.name, readings.segment, readings.vintage
    ) as is_watched
from readings
cross join latest
order by readings.name, readings.segment, readings.as_of
