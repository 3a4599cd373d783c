-- The vintages in the marts and the results. A model may read any table, so its
-- results can go beyond the book. Tables left out only repeat those here.
-- Grain: vintage.
-- kind: view
select vintage from marts.risk_profile
union
select vintage from marts.lexis
union
select vintage from core.triangle_cells
union
select vintage from marts.breaches
union
select vintage from results.apc_fitted
union
select vintage from results.apc_fitted_by_segment
union
select vintage from results.backtest_vintages
union
select vintage from results.backtest_vintages_by_segment
union
select vintage from results.forecast_curves
union
select vintage from results.forecast_observed
union
select vintage from results.forecast_trials
union
select vintage from results.forecast_losses
union
select vintage from results.allowance_pools
