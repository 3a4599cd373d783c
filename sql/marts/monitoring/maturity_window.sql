-- The age by which most defaults have appeared, or why that is not yet known.
-- Grain: one row.
-- kind: view
select
    has_plateau,
    window_age,
    plateau_share,
    last_age,
    last_year_growth,
    note,
    is_reconstructed
from slices.maturity_window
where segment_by is null
