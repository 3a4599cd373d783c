-- The age by which most defaults have appeared, or why that is not yet known.
-- Grain: attribute × segment.
-- Each attribute covers the whole book, so filter to one before summing.
-- kind: view
select
    segment_by,
    segment,
    has_plateau,
    window_age,
    plateau_share,
    last_age,
    last_year_growth,
    note,
    is_reconstructed,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.maturity_window
where segment_by is not null
order by segment_by, segment
