-- A lender panel's rows, for core.loaded_lender_panel.
-- Grain: load_id × line.
select
    load_id,
    line,
    lender,
    period,
    default_rate,
    new_defaults,
    performing_before,
    loans,
    total_assets,
    category,
    attributes
from accepted
