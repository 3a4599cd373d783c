-- What happened to each loan in each period, from its entry to its closing.
-- Amounts obey: start + drawn − paid − lost − exit = principal.
-- Grain: loan × period.
-- kind: view
with reported as (
    select
        months.*,
        loans.lender,
        loans.original_principal,
        loans.term_months,
        loans.interest_rate,
        months.risk_class not in ('repaid', 'lost') as is_open,
        months.dpd_before > policy.default_dpd as was_default,
        case
            when months.period_index > loans.entry_index then null
            when loans.is_survivor then 'first_seen'
            else 'new_lending'
        end as entry,
        -- Instalments start in the month after granting.
        (months.period_index + 1) * policy.months_per_period
        - year(loans.originated_on) * 12 - month(loans.originated_on)
            as instalments,
        policy.months_per_period
    from core.loan_months as months
    inner join core.loans as loans on months.loan_key = loans.loan_key
    cross join meta.policy as policy
),

staked as (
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
        ) as stake,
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
        -- The contract's own balance is a cap: paying arrears is no prepayment.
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
    from staked
),

gaps as (
    select
        months.*,
        unnest(generate_series(
            months.period_index + 1,
            coalesce(months.next_index - 1, book.last_index)
        )) as gap_index
    from core.loan_months as months
    cross join core.book as book
    where
        months.risk_class not in ('repaid', 'lost')
        and months.period_index
        < coalesce(months.next_index - 1, book.last_index)
)

select
    loan_key,
    lender,
    vintage_index,
    period_index,
    -- `new_lending` or `first_seen` in the loan's first period, else NULL.
    entry,
    -- For an open loan, whence its balance: `reported`, `empty_balance`,
    -- `carried` or `unseen`. Else `repaid`, `written_off`, `sold`, `vanished`.
    case
        when not is_open then status
        when not is_seen then 'unseen'
        when has_balance then 'reported'
        else 'empty_balance'
    end as outcome,
    -- Its class a period earlier. NULL unless it was reported then.
    class_before as from_class,
    -- Its class now, or `not_reported`.
    if(is_open and not is_seen, 'not_reported', risk_class) as to_class,
    -- Whether it was in default when last seen before this period.
    was_default,
    -- Whether it was not in default, and now is or has a loss.
    is_new_default,
    -- Whether it was in default, and is now open, out of it, with no new loss.
    was_default and is_open and not is_default and not has_new_loss as is_cure,
    -- Whether it closed from default or with a loss, for an amount that the
    -- tape gives and that is not presumed.
    not is_open and is_seen and not is_price_missing
    and (was_default or risk_class = 'lost') as is_liquidation,
    -- How many of 30, 60 and 90 days it had exceeded before this period.
    least(cast(ceil(greatest(worst_dpd_before, 1) / 30) as integer) - 1, 3)
        as stage_before,
    -- The same, with this period.
    least(cast(ceil(greatest(worst_dpd, 1) / 30) as integer) - 1, 3) as stage,
    -- Principal a period earlier, or that with which it entered.
    start_amount,
    -- Any rise in principal.
    greatest(stake - start_amount, 0) as drawn_amount,
    -- Any fall in principal that is neither a loss nor a closing.
    greatest(start_amount - stake, 0) as paid_amount,
    new_lost_amount,
    -- Principal that left at closing and was not lost.
    stake - new_lost_amount - principal as exit_amount,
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

union all

select
    gaps.loan_key,
    loans.lender,
    gaps.vintage_index,
    cast(gaps.gap_index as integer) as period_index,
    null as entry,
    if(gaps.is_seen, 'carried', 'unseen') as outcome,
    if(
        gaps.is_seen and gaps.gap_index = gaps.period_index + 1,
        gaps.risk_class,
        null
    ) as from_class,
    'not_reported' as to_class,
    gaps.is_default as was_default,
    false as is_new_default,
    false as is_cure,
    false as is_liquidation,
    null as stage_before,
    null as stage,
    gaps.principal as start_amount,
    0 as drawn_amount,
    0 as paid_amount,
    0 as new_lost_amount,
    0 as exit_amount,
    gaps.principal,
    gaps.principal as exposure,
    gaps.lost_before + gaps.new_lost_amount as lost_before,
    null as scheduled_amount,
    null as prepaid_amount
from gaps
inner join core.loans as loans on gaps.loan_key = loans.loan_key
