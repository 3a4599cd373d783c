-- First-payment default, loans ever late and net loss of each vintage as it
-- ages. To pool, sum a rate's numerator and denominator; do not average it.
-- Grain: vintage × period.
select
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
    is_reconstructed
from slices.vintage_indicators
where segment_by is null
order by vintage, as_of
