-- The mean vintage curve of each measure, with the band that holds the middle
-- half of the vintages.
-- Grain: measure × age.
select
    measure,
    age,
    vintages,
    numerator,
    denominator,
    mean,
    p25,
    p75,
    is_reconstructed
from slices.mean_curve
where segment_by is null
order by measure, age
