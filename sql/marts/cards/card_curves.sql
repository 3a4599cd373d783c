-- Each vintage of cards and credit lines as it ages, by accounts and by average
-- balance, since they have no original principal to divide by.
-- Grain: vintage × as_of.
-- split: by segment
with opened as (
    select
        members.slice_id,
        members.segment_by,
        members.segment,
        entries.vintage_index,
        periods.period_index,
        cast(sum(entries.revolving_loans) as bigint) as accounts,
        sum(entries.undated_loans) > 0 as is_undated
    from core.entry_cube as entries
    inner join slices.members as members
        on entries.segment_id = members.segment_id
    inner join core.periods as periods
        on entries.entry_index <= periods.period_index
    where entries.revolving_loans > 0
    group by
        members.slice_id, members.segment_by, members.segment,
        entries.vintage_index, periods.period_index
),

held as (
    select
        members.slice_id,
        sums.vintage_index,
        sums.period_index,
        sum(sums.accounts) as accounts,
        sum(sums.limit_amount) as limit_amount,
        sum(sums.outstanding_amount) as outstanding
    from core.line_cube as sums
    inner join slices.members as members on sums.segment_id = members.segment_id
    group by members.slice_id, sums.vintage_index, sums.period_index
),

defaulted as (
    select
        members.slice_id,
        defaults.vintage_index,
        defaults.period_index,
        count(if(defaults.is_first_default, 1, null)) as accounts,
        sum(if(defaults.is_first_default, defaults.exposure, 0)) as exposure,
        sum(defaults.new_lost_amount) as lost
    from core.line_defaults as defaults
    inner join slices.members as members
        on defaults.segment_id = members.segment_id
    group by members.slice_id, defaults.vintage_index, defaults.period_index
),

running as (
    select
        opened.*,
        coalesce(held.accounts, 0) as open_accounts,
        coalesce(held.limit_amount, 0) as limit_amount,
        if(book.has_balances, coalesce(held.outstanding, 0), null)
            as outstanding,
        sum(coalesce(defaulted.accounts, 0)) over life as defaults,
        sum(if(book.has_balances, coalesce(defaulted.exposure, 0), null))
            over life as exposure,
        sum(if(book.has_balances, coalesce(defaulted.lost, 0), null))
            over life as lost,
        sum(held.outstanding) over life as summed_amount,
        count(held.outstanding) over life as open_periods,
        sum(held.outstanding) over life
        / nullif(count(held.outstanding) over life, 0) as average_balance
    from opened
    left join held
        on
            opened.slice_id = held.slice_id
            and opened.vintage_index = held.vintage_index
            and opened.period_index = held.period_index
    left join defaulted
        on
            opened.slice_id = defaulted.slice_id
            and opened.vintage_index = defaulted.vintage_index
            and opened.period_index = defaulted.period_index
    cross join core.book as book
    window life as (
        partition by opened.slice_id, opened.vintage_index
        order by opened.period_index
    )
)

select
    running.segment_by,
    running.segment,
    -- The first day of the month or quarter of opening.
    vintages.period as vintage,
    periods.as_of,
    -- Months, or quarters, since the vintage: 0 in the period of opening.
    running.period_index - running.vintage_index as age,
    -- Accounts opened in the vintage.
    running.accounts as opened_accounts,
    -- Those that are still open.
    cast(running.open_accounts as bigint) as accounts,
    -- Their limits.
    running.limit_amount,
    -- What they owe. Amounts owed and lost are NULL if a tape has no balances.
    running.outstanding as outstanding_amount,
    -- The sum of outstanding_amount over the periods so far.
    running.summed_amount,
    -- Those of them with an open account.
    running.open_periods,
    -- The mean balance so far: summed_amount ÷ open_periods.
    running.average_balance,
    -- Accounts that have ever defaulted or had a loss.
    cast(running.defaults as bigint) as ever_default_accounts,
    -- What they owed at their first default.
    running.exposure as ever_default_amount,
    -- Principal lost so far, before recoveries.
    running.lost as lost_amount,
    -- outstanding_amount ÷ limit_amount.
    running.outstanding / nullif(running.limit_amount, 0) as utilisation,
    -- ever_default_accounts ÷ opened_accounts.
    running.defaults / running.accounts as ever_default_account_share,
    -- Defaults over average_balance, which can pass 1:
    -- ever_default_amount × open_periods ÷ summed_amount.
    running.exposure / nullif(running.average_balance, 0)
        as default_to_balance,
    -- Losses over average_balance, which can pass 1:
    -- lost_amount × open_periods ÷ summed_amount.
    running.lost / nullif(running.average_balance, 0) as loss_to_balance,
    -- Whether it holds cards with no opening date, which are older than `age`.
    running.is_undated,
    periods.is_reported
from running
inner join core.periods as vintages
    on running.vintage_index = vintages.period_index
inner join core.periods as periods
    on running.period_index = periods.period_index
