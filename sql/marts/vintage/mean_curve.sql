-- The mean vintage curve of each measure, with the band that holds the middle
-- half of the vintages. A triangle gives that of its one measure.
-- Grain: measure × age.
-- split: by segment
-- kind: view
with given as (
    select
        null as segment_by,
        null as segment,
        age,
        value,
        weight
    from core.triangle_totals
    union all
    select
        'segment' as segment_by,
        segment,
        age,
        value,
        weight
    from core.triangle_cells
    where segment is not null
),

cells as (
    select
        segment_by,
        segment,
        measure,
        age,
        cast(numerator as decimal(38, 12)) as numerator,
        denominator,
        numerator / denominator as value,
        is_reconstructed
    from slices.measures
    where denominator > 0
    union all
    select
        given.segment_by,
        given.segment,
        policy.lexis_measure as measure,
        given.age,
        -- With more places than money has, since weights may be as small as 1.
        cast(given.value * given.weight as decimal(38, 12)) as numerator,
        cast(given.weight as decimal(38, 4)) as denominator,
        given.value,
        false as is_reconstructed
    from given
    cross join meta.policy as policy
    where given.value is not null and coalesce(given.weight > 0, true)
)

select
    segment_by,
    segment,
    measure,
    age,
    -- Vintages that have a value at this age.
    count(*) as vintages,
    -- The sum of their numerators. NULL if a triangle gave one no weight.
    cast(
        if(count(denominator) = count(*), sum(numerator), null)
        as decimal(38, 4)
    ) as numerator,
    -- The sum of their denominators. NULL with the numerator.
    if(count(denominator) = count(*), sum(denominator), null) as denominator,
    -- numerator ÷ denominator, so that a large vintage weighs more. Where
    -- those are NULL, the plain mean of the vintages' values.
    if(
        count(denominator) = count(*),
        sum(numerator) / sum(denominator),
        avg(value)
    ) as mean,
    -- The lower quartile of the vintages' own values, interpolated.
    -- Cannot be pooled.
    quantile_cont(value, 0.25) as p25,
    -- The upper quartile of the vintages' own values, interpolated.
    -- Cannot be pooled.
    quantile_cont(value, 0.75) as p75,
    is_reconstructed
from cells
group by segment_by, segment, measure, age, is_reconstructed
