-- First-payment default, loans ever late and net loss of each vintage as it
-- ages. To pool, sum a rate's numerator and denominator; do not average it.
-- Grain: attribute × segment × vintage × period.
-- Each attribute covers the whole book, so filter to one before summing.
-- kind: view
select
    segment_by,
    segment,
    vintage,
    as_of,
    age,
    originated_loans,
    originated_amount,
    fpd_base_loans,
    fpd_loans,
    fpd_rate,
    ever_30_loans,
    ever_30_amount,
    ever_30_loan_share,
    ever_30_amount_share,
    ever_60_loans,
    ever_60_amount,
    ever_60_loan_share,
    ever_60_amount_share,
    ever_90_loans,
    ever_90_amount,
    ever_90_loan_share,
    ever_90_amount_share,
    lost_amount,
    net_loss_share,
    is_survivors_only,
    is_reported,
    is_reconstructed,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.vintage_indicators
where segment_by is not null
order by segment_by, segment, vintage, as_of
