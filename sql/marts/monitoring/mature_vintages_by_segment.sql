-- The vintages old enough for a scorecard sample. Empty while there is no
-- maturity window.
-- Grain: attribute × segment × vintage.
-- Each attribute covers the whole book, so filter to one before summing.
select
    segment_by,
    segment,
    vintage,
    window_age,
    originated_loans,
    ever_default_loans,
    ever_default_loan_share,
    is_thin,
    is_reconstructed,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.mature_vintages
where segment_by is not null
order by segment_by, segment, vintage
