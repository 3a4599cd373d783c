-- First-payment default, loans ever late and net loss of each vintage as it
-- ages. To pool, sum a rate's numerator and denominator; do not average it.
-- Grain: vintage × as_of.
-- split: by segment
-- kind: view
with signs as (
    select
        *,
        cast(unnest(range(from_age, until_age)) as integer) as age
    from slices.first_signs
),

so_far as (
    select
        totals.*,
        coalesce(signs.judged_loans, 0) as judged_loans,
        coalesce(signs.fpd_loans, 0) as fpd_loans,
        coalesce(signs.loans_30, 0) as loans_30,
        coalesce(signs.loans_60, 0) as loans_60,
        coalesce(signs.loans_90, 0) as loans_90,
        coalesce(signs.amount_30, 0) as amount_30,
        coalesce(signs.amount_60, 0) as amount_60,
        coalesce(signs.amount_90, 0) as amount_90
    from slices.totals as totals
    left join signs
        on
            totals.slice_id = signs.slice_id
            and totals.vintage = signs.vintage
            and totals.age = signs.age
),

undated as (
    select periods.period
    from core.entry_cube as entries
    inner join core.periods as periods
        on entries.vintage_index = periods.period_index
    where entries.undated_loans > 0
),

known as (
    select
        *,
        -- If no file covers age 2, only the loans closed by then can be judged,
        -- and they are not a fair sample.
        age >= 2 and 2 * judged_loans > originated_loans
        and vintage not in (select undated.period from undated) as has_fpd,
        if(has_balances, nullif(originated_amount, 0), null) as base_amount
    from so_far
)

select
    segment_by,
    segment,
    vintage,
    as_of,
    age,
    originated_loans,
    originated_amount,
    -- Loans reported at age 2, or closed by then. NULL before age 2, in a
    -- quarterly book, and unless they are over half of the vintage.
    if(has_fpd, judged_loans, null) as fpd_base_loans,
    -- Those that had by then been over 30 days late, in default or at a loss.
    if(has_fpd, fpd_loans, null) as fpd_loans,
    -- First-payment default: fpd_loans ÷ fpd_base_loans. Later ages repeat it.
    if(has_fpd, fpd_loans / judged_loans, null) as fpd_rate,
    -- Loans ever over 30 days late, marked as in default, or with a loss.
    loans_30 as ever_30_loans,
    -- Their principal at the first such time. NULL without balances.
    if(has_balances, amount_30, null) as ever_30_amount,
    -- ever_30_loans ÷ originated_loans.
    loans_30 / originated_loans as ever_30_loan_share,
    -- ever_30_amount ÷ originated_amount.
    amount_30 / base_amount as ever_30_amount_share,
    -- Loans ever over 60 days late, marked as in default, or with a loss.
    loans_60 as ever_60_loans,
    -- Their principal at the first such time. NULL without balances.
    if(has_balances, amount_60, null) as ever_60_amount,
    -- ever_60_loans ÷ originated_loans.
    loans_60 / originated_loans as ever_60_loan_share,
    -- ever_60_amount ÷ originated_amount.
    amount_60 / base_amount as ever_60_amount_share,
    -- Loans ever over 90 days late, marked as in default, or with a loss.
    loans_90 as ever_90_loans,
    -- Their principal at the first such time. NULL without balances.
    if(has_balances, amount_90, null) as ever_90_amount,
    -- ever_90_loans ÷ originated_loans.
    loans_90 / originated_loans as ever_90_loan_share,
    -- ever_90_amount ÷ originated_amount.
    amount_90 / base_amount as ever_90_amount_share,
    lost_amount,
    -- Cumulative net loss: lost_amount ÷ originated_amount.
    lost_amount / base_amount as net_loss_share,
    is_survivors_only,
    is_reported,
    is_reconstructed
from known
