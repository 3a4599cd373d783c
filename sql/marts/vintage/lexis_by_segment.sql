-- The policy's measure by age and period, which age-period-vintage models read.
-- Grain: attribute × segment × vintage × period that has a value.
-- Each attribute covers the whole book, so filter to one before summing.
-- kind: view
select
    segment_by,
    segment,
    vintage,
    period,
    age,
    value,
    weight,
    numerator,
    measure,
    is_reconstructed,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.lexis
where segment_by is not null
order by segment_by, segment, vintage, period
