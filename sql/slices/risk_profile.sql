-- The measures of risk, as columns.
-- Grain: slice × vintage × period.
-- kind: view
select
    slice_id,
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
    is_survivors_only,
    is_reported,
    is_reconstructed,
    -- default_amount ÷ originated_amount.
    default_amount / nullif(originated_amount, 0) as default_share,
    -- (default_amount + lost_amount) ÷ originated_amount.
    (default_amount + lost_amount) / nullif(originated_amount, 0) as bad_share,
    -- default_amount ÷ outstanding_amount. NULL when nothing is outstanding.
    default_amount / nullif(outstanding_amount, 0) as npl_ratio,
    -- ever_default_amount ÷ originated_amount.
    ever_default_amount / nullif(originated_amount, 0)
        as ever_default_amount_share,
    -- default_loans ÷ originated_loans.
    default_loans / originated_loans as default_loan_share,
    -- (default_loans + lost_loans) ÷ originated_loans.
    (default_loans + lost_loans) / originated_loans as bad_loan_share,
    -- default_loans ÷ outstanding_loans. NULL when no loan is open.
    default_loans / nullif(outstanding_loans, 0) as npl_loan_ratio,
    -- ever_default_loans ÷ originated_loans.
    ever_default_loans / originated_loans as ever_default_loan_share
from slices.totals
