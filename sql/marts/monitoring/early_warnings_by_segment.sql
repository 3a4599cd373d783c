-- Vintages that are going bad faster than those before them, each with its
-- evidence.
-- Grain: attribute × segment × vintage × rule.
-- Each attribute covers the whole book, so filter to one before summing.
select
    segment_by,
    segment,
    vintage,
    rule,
    is_current,
    first_as_of,
    first_age,
    as_of,
    age,
    originated_loans,
    late_loans,
    late_share,
    late_dpd,
    reference_vintages,
    reference_share,
    limit_share,
    sentence,
    is_reconstructed,
    reference_loans,
    reference_late_loans,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.early_warnings
where segment_by is not null
order by segment_by, segment, vintage, rule
