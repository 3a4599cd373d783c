-- The mean vintage curve of each measure, with the band that holds the middle
-- half of the vintages.
-- Grain: measure × age.
-- split: by segment
-- kind: view
select
    segment_by,
    segment,
    measure,
    age,
    -- Vintages that have a value at this age.
    count(*) as vintages,
    -- The sum of their numerators.
    sum(numerator) as numerator,
    -- The sum of their denominators.
    sum(denominator) as denominator,
    -- numerator ÷ denominator, so that a large vintage weighs more.
    sum(numerator) / sum(denominator) as mean,
    -- The lower quartile of the vintages' own values, interpolated.
    -- Cannot be pooled.
    quantile_cont(numerator / denominator, 0.25) as p25,
    -- The upper quartile of the vintages' own values, interpolated.
    -- Cannot be pooled.
    quantile_cont(numerator / denominator, 0.75) as p75,
    is_reconstructed
from slices.measures
where denominator > 0
group by segment_by, segment, measure, age, is_reconstructed
