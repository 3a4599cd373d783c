-- Every test that early warning made. A cell that is absent had too little
-- data: it needs min_loans loans, and 6 such vintages before it.
-- Grain: attribute × segment × vintage × age × rule.
-- Each attribute covers the whole book, so filter to one before summing.
-- kind: view
select
    segment_by,
    segment,
    vintage,
    as_of,
    age,
    rule,
    originated_loans,
    late_loans,
    late_share,
    late_dpd,
    reference_vintages,
    reference_share,
    limit_share,
    is_alert,
    is_reconstructed,
    reference_loans,
    reference_late_loans,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.warning_tests
where segment_by is not null
order by segment_by, segment, vintage, age, rule
