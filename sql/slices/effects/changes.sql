-- The change between any two cohorts, split by each attribute. Filter this view
-- before reading it: it holds every pair of cohorts.
-- Grain: from_cohort × to_cohort × segment_by.
-- kind: view
select
    parts.span,
    parts.from_cohort,
    parts.to_cohort,
    parts.segment_by,
    parts.age,
    cast(sum(parts.from_loans) as bigint) as from_loans,
    cast(sum(parts.to_loans) as bigint) as to_loans,
    sum(parts.from_defaults) / nullif(sum(parts.from_loans), 0) as from_rate,
    sum(parts.to_defaults) / nullif(sum(parts.to_loans), 0) as to_rate,
    -- to_defaults ÷ to_loans − from_defaults ÷ from_loans, which is mix +
    -- quality + unmatched.
    sum(parts.to_defaults) / nullif(sum(parts.to_loans), 0)
    - sum(parts.from_defaults) / nullif(sum(parts.from_loans), 0) as change,
    sum(parts.mix) as mix,
    sum(parts.quality) as quality,
    sum(parts.unmatched) as unmatched,
    -- Segments in which a rate rests on fewer loans than min_loans.
    count(*) filter (where parts.is_thin) as thin_segments,
    parts.is_reconstructed,
    cast(sum(parts.from_defaults) as bigint) as from_defaults,
    cast(sum(parts.to_defaults) as bigint) as to_defaults
from slices.change_parts as parts
group by
    parts.span, parts.from_cohort, parts.to_cohort, parts.segment_by, parts.age,
    parts.is_reconstructed
