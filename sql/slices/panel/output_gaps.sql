-- The output gap and its lag. The lag runs on past the end of the series.
-- Grain: period.
-- kind: view
-- formerly: core.gaps
with lagged as (
    select
        cast(cycle.period + to_months(3 * panel.cycle_lag) as date) as period,
        cycle.gap
    from marts.cycle as cycle
    cross join meta.panel as panel
)

select
    coalesce(cycle.period, lagged.period) as period,
    cycle.gap,
    -- The output gap of [panel] cycle_lag quarters before, in percent.
    lagged.gap as gap_lag
from marts.cycle as cycle
full outer join lagged on cycle.period = lagged.period
