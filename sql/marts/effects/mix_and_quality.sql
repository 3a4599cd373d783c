-- The change in default rate from each month, quarter and year of granting to
-- the next, split into mix and quality. Each of those is a cohort. Each
-- attribute gives its own split of the same change.
-- Grain: span × to_cohort × segment_by.
select
    span,
    from_cohort,
    to_cohort,
    segment_by,
    age,
    from_loans,
    to_loans,
    from_rate,
    to_rate,
    change,
    mix,
    quality,
    unmatched,
    thin_segments,
    is_reconstructed,
    from_defaults,
    to_defaults
from slices.changes
where span is not null
order by span, to_cohort, segment_by
