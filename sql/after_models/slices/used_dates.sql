-- The first and last date in the marts and the results. The dates of the tables
-- not listed here fall within these.
-- Grain: one row.
-- kind: view
with days as (
    select vintage as day from slices.used_vintages
    union all
    select as_of as day from marts.risk_profile
    union all
    select period as day from core.triangle_cells
    union all
    select unnest([first_as_of, last_as_of]) as day from marts.breaches
    union all
    select policy_date as day from core.policy_dates
    union all
    select period as day from marts.macro
    union all
    select period as day from marts.cycle
    union all
    select period as day from marts.factors
    union all
    select period as day from marts.default_rate_panel
    union all
    select period as day from marts.system_default_rate
    union all
    select period as day from marts.risk_series
    union all
    select date as day from results.drivers_effects
    union all
    select as_of as day from results.drivers_paths
    union all
    select period as day from results.apc_fitted
    union all
    select period as day from results.apc_fitted_by_segment
    union all
    select period as day from results.forecast_curves
    union all
    select period as day from results.forecast_info
    union all
    select unnest([origin, period]) as day from results.forecast_trials
    union all
    select origin as day from results.forecast_loss_backtest
    union all
    select unnest([period, quarter]) as day from results.forecast_paths
    union all
    select unnest([since, as_of]) as day from results.allowance_info
    union all
    select unnest([since, as_of]) as day from results.allowance_reported
    union all
    -- 9999-12-31 means never.
    select expires as day from results.allowance_overlays
    where year(expires) < 2200
    union all
    select period as day from results.household_series
    union all
    select period as day from results.threshold_current
    union all
    select period as day from results.threshold_current_by_segment
    union all
    select period as day from results.threshold_periods
    union all
    select period as day from results.threshold_periods_by_segment
    union all
    select period as day from results.threshold_regimes
    union all
    select period as day from results.threshold_regimes_by_segment
    union all
    select period as day from results.var_series
)

select
    -- The earliest date in any of them. NULL if none has a date.
    min(day) as first_date,
    -- The latest date in any of them, forecasts included.
    max(day) as last_date
from days
