-- The pooled curve of loans ever in default, chained so that it does not move
-- when a vintage drops out.
-- Grain: attribute × segment × age.
-- Each attribute covers the whole book, so filter to one before summing.
-- kind: view
select
    segment_by,
    segment,
    age,
    vintages,
    originated_loans,
    ever_default_loans,
    share_of_last,
    curve_share,
    is_reconstructed,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.maturity_curve
where segment_by is not null
order by segment_by, segment, age
