-- Each limit against the book at every past date, under today's levels. A value
-- equal to a level is within it.
-- Grain: limit_name × segment × as_of.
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

-- A segment that has run off has nothing left to be in breach.
running as (
    select distinct
        segment_by,
        segment
    from slices.totals
    where
        outstanding_loans > 0
        and as_of = (select max(periods.as_of) from core.periods as periods)
)

select
    -- The name of the [[limit]] in the config.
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
    -- The limit's warning level, as a fraction. Cannot be pooled.
    readings.warning,
    -- The limit's alarm level, as a fraction. Cannot be pooled.
    readings.alarm,
    -- `alarm`, `warning` or `ok`.
    case
        when readings.side * (readings.value - readings.alarm) > 1e-12
            then 'alarm'
        when readings.side * (readings.value - readings.warning) > 1e-12
            then 'warning'
        else 'ok'
    end as level,
    -- Whether a breach here is open. With an age: the reading is within
    -- watch_months of the limit's latest. With none: it is the latest, and
    -- loans are still open.
    case
        when readings.age is not null
            then
                date_trunc('month', readings.as_of)
                > date_trunc('month', max(readings.as_of) over series)
                - to_months(readings.watch_months)
        else
            readings.as_of = max(readings.as_of) over series
            and exists (
                select 1 from running
                where
                    running.segment_by is not distinct from readings.segment_by
                    and running.segment is not distinct from readings.segment
            )
    end as is_watched,
    readings.numerator,
    readings.denominator,
    -- The key of marts.dim_segment. NULL for the whole book.
    left(md5(readings.segment_by || chr(31) || readings.segment), 12)
        as segment_key
from readings
window series as (partition by readings.name, readings.segment)
order by readings.name, readings.segment, readings.as_of
