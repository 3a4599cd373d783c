-- Each segment's part in marts.mix_and_quality.
-- Grain: segment_by × segment × span × to_cohort.
-- Each attribute covers the whole book, so filter to one before summing.
select
    segment_by,
    segment,
    span,
    from_cohort,
    to_cohort,
    age,
    from_loans,
    to_loans,
    from_rate,
    to_rate,
    mix,
    quality,
    unmatched,
    is_thin,
    is_reconstructed,
    from_defaults,
    to_defaults,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.change_parts
where span is not null
order by segment_by, segment, span, to_cohort
