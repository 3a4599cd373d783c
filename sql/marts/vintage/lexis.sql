-- The policy's measure by age and period, which age-period-vintage models read.
-- Grain: vintage × period that has a value.
select
    vintage,
    period,
    age,
    value,
    weight,
    numerator,
    measure,
    is_reconstructed
from slices.lexis
where segment_by is null
order by vintage, period
