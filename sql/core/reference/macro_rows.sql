-- The macroeconomic observations of the loads that count, with their spacing.
-- A series is yearly, half-yearly or quarterly if all its dates keep that step.
-- Grain: load_id × series × observed_on.
-- kind: view
with dated as (
    select
        loaded.*,
        loads.file,
        loads.arrival,
        loads.precedence,
        year(loaded.period) * 12 + month(loaded.period) - 1 as month_index
    from core.loaded_macro as loaded
    inner join core.live_loads as loads on loaded.load_id = loads.load_id
)

select
    load_id,
    file,
    arrival,
    precedence,
    series,
    -- The observation's date, as the file gives it.
    period as observed_on,
    -- The month as a count: year × 12 + month − 1.
    month_index,
    value,
    -- The months between the series' dates. NULL if it has only one.
    case
        when min(month_index) over whole = max(month_index) over whole then null
        when min(month_index % 12) over whole = max(month_index % 12) over whole
            then 12
        when min(month_index % 6) over whole = max(month_index % 6) over whole
            then 6
        when min(month_index % 3) over whole = max(month_index % 3) over whole
            then 3
        else 1
    end as months_per_period
from dated
window whole as (partition by series)
