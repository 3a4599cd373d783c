-- Defaults and losses of each vintage as it ages. To pool vintages, sum a
-- rate's numerator and denominator; do not average it.
-- Grain: attribute × segment × vintage × period.
-- Each attribute covers the whole book, so filter to one before summing.
-- kind: view
select
    segment_by,
    segment,
    vintage,
    as_of,
    age,
    originated_amount,
    originated_loans,
    outstanding_amount,
    outstanding_loans,
    default_amount,
    default_loans,
    lost_amount,
    lost_loans,
    repaid_loans,
    ever_default_amount,
    ever_default_loans,
    default_share,
    bad_share,
    npl_ratio,
    ever_default_amount_share,
    default_loan_share,
    bad_loan_share,
    npl_loan_ratio,
    ever_default_loan_share,
    is_survivors_only,
    is_reported,
    is_reconstructed,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.risk_profile
where segment_by is not null
order by segment_by, segment, vintage, as_of
