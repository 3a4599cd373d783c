-- Each lender's quarterly flow into default, with the cycle and the controls of
-- the threshold models. checks.dropped_panel_rows lists what is left out. To
-- combine lenders, sum new_defaults and performing_before: never average rates.
-- Grain: lender × period.
select
    panel.lender,
    panel.period,
    panel.category,
    panel.new_defaults,
    panel.performing_before,
    panel.default_rate,
    -- default_rate in the calendar quarter before, as a regressor. NULL if that
    -- has none. Cannot be pooled.
    panel.default_rate_lag,
    -- Whether the reported flow is below zero, as after a correction.
    panel.default_rate < 0 as is_negative,
    panel.loans,
    panel.total_assets,
    cycle.gap,
    cycle.gap_lag,
    panel.size,
    power(panel.size, 2) as size_2, -- size squared.
    power(panel.size, 3) as size_3, -- size cubed.
    panel.growth,
    power(panel.growth, 2) as growth_2, -- growth squared.
    power(panel.growth, 3) as growth_3, -- growth cubed.
    panel.size * panel.growth as size_growth -- size times growth.
from core.panel_rows as panel
left join slices.output_gaps as cycle on panel.period = cycle.period
where panel.reason is null
order by panel.lender, panel.period
