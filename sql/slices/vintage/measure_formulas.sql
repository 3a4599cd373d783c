-- Each measure of risk, as its numerator and denominator. A measure added here
-- reaches marts.risk_profile, the curves, the macros and the limits. Its name
-- ends in _share or _ratio, and that of one by count in _loan_share or
-- _loan_ratio.
-- Grain: slice_id × vintage × as_of × is_at_lexis_dpd.
-- kind: view
with totals as (
    select
        *,
        false as is_at_lexis_dpd
    from slices.totals
    union all
    select
        * replace (
            late_amount as default_amount,
            late_loans as default_loans,
            ever_late_amount as ever_default_amount,
            ever_late_loans as ever_default_loans
        ),
        true as is_at_lexis_dpd
    from slices.totals
)

select
    * exclude (is_at_lexis_dpd), -- noqa: AM04
    -- Whether default is counted from the policy's lexis_dpd, not default_dpd.
    is_at_lexis_dpd,
    -- default_amount ÷ originated_amount.
    [default_amount, originated_amount] as default_share,
    -- (default_amount + lost_amount) ÷ originated_amount.
    [default_amount + lost_amount, originated_amount] as bad_share,
    -- default_amount ÷ outstanding_amount. NULL when nothing is outstanding.
    [default_amount, outstanding_amount] as npl_ratio,
    -- ever_default_amount ÷ originated_amount.
    [ever_default_amount, originated_amount] as ever_default_amount_share,
    -- default_loans ÷ originated_loans.
    [default_loans, originated_loans] as default_loan_share,
    -- (default_loans + lost_loans) ÷ originated_loans.
    [default_loans + lost_loans, originated_loans] as bad_loan_share,
    -- default_loans ÷ outstanding_loans. NULL when no loan is open.
    [default_loans, outstanding_loans] as npl_loan_ratio,
    -- ever_default_loans ÷ originated_loans.
    [ever_default_loans, originated_loans] as ever_default_loan_share
from totals
