-- What happened to each loan on each of its rows. core.carried_moves has the
-- periods between rows. Amounts obey: start + drawn − paid − lost − exit =
-- principal.
-- Grain: loan_key × period_index.
-- kind: view
with reported as (
    select
        months.*,
        months.dpd_before > policy.default_dpd as was_default,
        case
            when months.period_index > months.entry_index then null
            when months.is_survivor then 'first_seen'
            else 'new_lending'
        end as entry,
        -- Instalments start in the month after granting.
        (months.period_index + 1) * policy.months_per_period
        - months.originated_month - 1 as instalments,
        policy.months_per_period
    from core.loan_months as months
    cross join meta.policy as policy
),

exposed as (
    select
        *,
        if(entry = 'first_seen', exposure, principal_before) as start_amount,
        -- A payoff is the whole balance, whatever its closing row still shows.
        if(
            status = 'repaid',
            greatest(
                if(entry = 'first_seen', exposure, principal_before),
                new_lost_amount
            ),
            exposure
        ) as full_exposure,
        class_before is not null and not was_default and has_balance_before
        and (has_balance or not is_open)
        and term_months > 0 and interest_rate is not null as has_schedule,
        greatest(term_months - instalments, 0) as months_left,
        least(term_months - instalments + months_per_period, term_months)
            as months_left_before,
        1 / (1 + interest_rate / 12) as discount
    from reported
),

-- An annuity's balance is in proportion to 1 − discount ^ months left.
scheduled as (
    select
        *,
        not was_default and (is_default or has_new_loss) as is_new_default,
        -- The balance is capped at the contract's own, so that catching up on
        -- arrears does not count as prepayment.
        cast(case
            when not coalesce(has_schedule, false) then null
            when months_left = 0 then 0
            when discount = 1
                then months_left * least(
                    principal_before / months_left_before,
                    original_principal / term_months
                )
            else (1 - power(discount, months_left)) * least(
                principal_before / (1 - power(discount, months_left_before)),
                original_principal / (1 - power(discount, term_months))
            )
        end as decimal(18, 4)) as scheduled_amount
    from exposed
)

select
    loan_key,
    lender,
    segment_id,
    vintage_index,
    first_index,
    term_months,
    interest_rate,
    original_principal,
    period_index,
    next_index,
    -- `new_lending` or `first_seen` in the loan's first period, else NULL.
    entry,
    -- For an open loan, where its balance comes from: `reported`,
    -- `empty_balance` or `unseen`. For a closed one, `repaid`, `written_off`,
    -- `sold` or `vanished`.
    case
        when not is_open then status
        when not is_seen then 'unseen'
        when has_balance then 'reported'
        else 'empty_balance'
    end as outcome,
    class_before,
    risk_class,
    is_open,
    is_seen,
    is_default,
    -- Whether the period is before the last of its term. NULL without a term.
    if(term_months > 0, instalments < term_months, null) as is_before_maturity,
    counted_dpd,
    dpd_before,
    worst_dpd,
    worst_dpd_before,
    has_balance,
    has_new_loss,
    is_price_missing,
    is_loss_lower,
    -- Whether it owes more than its original principal.
    coalesce(principal > original_principal, false) as is_above_original,
    principal_before,
    -- Principal a period earlier, or that with which it entered.
    start_amount,
    -- Any rise in principal.
    greatest(full_exposure - start_amount, 0) as drawn_amount,
    -- Any fall in principal that is neither a loss nor a closing.
    greatest(start_amount - full_exposure, 0) as paid_amount,
    new_lost_amount,
    -- Principal that left at closing and was not lost.
    full_exposure - new_lost_amount - principal as exit_amount,
    principal,
    exposure,
    lost_before,
    -- What it would owe now, had it paid just what was due. NULL unless it was
    -- performing, and its term, rate and both balances are known.
    scheduled_amount,
    -- How far below that it paid its balance down.
    case
        when scheduled_amount is null then null
        when is_new_default or status = 'sold' then 0
        else greatest(scheduled_amount - principal, 0)
    end as prepaid_amount
from scheduled
