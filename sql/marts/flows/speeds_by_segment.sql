-- Default, cure, prepayment and loss rates in each period. To pool, sum a
-- rate's numerator and denominator, then annualise; do not average it.
-- Grain: attribute × segment × period.
-- Each attribute covers the whole book, so filter to one before summing.
-- kind: view
select
    segment_by,
    segment,
    as_of,
    performing_loans,
    performing_amount,
    new_default_loans,
    new_default_amount,
    unpaired_default_loans,
    mdr,
    cdr,
    loan_cdr,
    defaulted_loans,
    cured_loans,
    cure_rate,
    scheduled_loans,
    scheduled_amount,
    prepaid_amount,
    smm,
    cpr,
    paired_amount,
    net_loss_amount,
    unpaired_loss_amount,
    net_loss_rate,
    liquidated_amount,
    liquidation_loss_amount,
    loss_severity,
    is_reported,
    is_reconstructed,
    months_per_period,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.speeds
where segment_by is not null and vintage is null
order by segment_by, segment, as_of
