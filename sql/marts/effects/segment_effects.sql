-- The default rate of each segment against the rest of the same vintages, at
-- equal age.
-- Grain: segment_by × segment.
-- kind: view
select
    segment_by,
    segment,
    age,
    vintages,
    loans,
    -- The segment's share ever in default, with each vintage weighted as in
    -- reference_rate (slices.segment_contrasts). Cannot be pooled. For
    -- a plain rate, divide defaults by loans.
    rate,
    reference_loans,
    -- The same for the other loans of its vintages. Cannot be pooled. For a
    -- plain rate, divide reference_defaults by reference_loans.
    reference_rate,
    gap,
    gap_lower,
    gap_upper,
    is_thin,
    note,
    is_reconstructed,
    defaults,
    reference_defaults,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.effects
where policy is null
order by segment_by, segment
