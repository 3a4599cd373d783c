-- Defaults and losses of each vintage as it ages. To pool vintages, sum a
-- rate's numerator and denominator; do not average it.
-- Grain: vintage × period.
select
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
    is_reconstructed
from slices.risk_profile
where segment_by is null
order by vintage, as_of
