-- The change between any two cohorts, split by each attribute. Filter it: it
-- holds every pair.
-- Grain: earlier cohort × later cohort × attribute.
-- kind: view
select
    parts.span,
    parts.from_cohort,
    parts.to_cohort,
    parts.segment_by,
    parts.age,
    cast(sum(parts.from_loans) as bigint) as from_loans,
    cast(sum(parts.to_loans) as bigint) as to_loans,
    weighted_avg(parts.from_rate, parts.from_loans) as from_rate,
    weighted_avg(parts.to_rate, parts.to_loans) as to_rate,
    -- to_rate − from_rate, which is mix + quality + unmatched.
    weighted_avg(parts.to_rate, parts.to_loans)
    - weighted_avg(parts.from_rate, parts.from_loans) as change,
    sum(parts.mix) as mix,
    sum(parts.quality) as quality,
    sum(parts.unmatched) as unmatched,
    -- Segments in which a rate rests on fewer loans than min_loans.
    count(*) filter (where parts.is_thin) as thin_segments,
    parts.is_reconstructed
from slices.change_parts as parts
group by
    parts.span, parts.from_cohort, parts.to_cohort, parts.segment_by, parts.age,
    parts.is_reconstructed
