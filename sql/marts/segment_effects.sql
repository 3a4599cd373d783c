-- The default rate of each segment against the rest of the same vintages, at
-- equal age.
-- Grain: attribute × segment.
select
    segment_by,
    segment,
    age,
    vintages,
    loans,
    rate,
    reference_loans,
    reference_rate,
    gap,
    gap_lower,
    gap_upper,
    is_thin,
    note,
    is_reconstructed
from slices.effects
where policy is null
order by segment_by, segment
