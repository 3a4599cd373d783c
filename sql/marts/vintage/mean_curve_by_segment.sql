-- The mean vintage curve of each measure, with the band that holds the middle
-- half of the vintages.
-- Grain: attribute × segment × measure × age.
-- Each attribute covers the whole book, so filter to one before summing.
-- kind: view
select
    segment_by,
    segment,
    measure,
    age,
    vintages,
    numerator,
    denominator,
    mean,
    p25,
    p75,
    is_reconstructed,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.mean_curve
where segment_by is not null
order by segment_by, segment, measure, age
