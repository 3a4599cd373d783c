-- The limits of open cards and credit lines, and how much of them is used.
-- Amounts other than the limits are NULL if a tape has no balances.
-- Grain: as_of.
-- split: by segment
select
    members.segment_by,
    members.segment,
    periods.as_of,
    cast(sum(sums.accounts) as bigint) as accounts,
    cast(if(book.has_balances, sum(sums.active_accounts), null) as bigint)
        as active_accounts,
    cast(if(book.has_balances, sum(sums.over_limit_accounts), null) as bigint)
        as over_limit_accounts,
    cast(if(book.has_balances, sum(sums.in_credit_accounts), null) as bigint)
        as in_credit_accounts,
    sum(sums.limit_amount) as limit_amount,
    sum(sums.outstanding_amount) as outstanding_amount,
    sum(sums.undrawn_amount) as undrawn_amount,
    -- What is owed above the limits.
    sum(sums.outstanding_amount + sums.undrawn_amount - sums.limit_amount)
        as over_limit_amount,
    if(book.has_balances, sum(sums.in_credit_amount), null) as in_credit_amount,
    -- outstanding_amount ÷ limit_amount.
    sum(sums.outstanding_amount) / nullif(sum(sums.limit_amount), 0)
        as utilisation,
    -- outstanding_amount ÷ accounts.
    sum(sums.outstanding_amount) / sum(sums.accounts) as balance_per_account,
    periods.is_reported
from core.line_cube as sums
inner join slices.members as members on sums.segment_id = members.segment_id
inner join core.periods as periods on sums.period_index = periods.period_index
cross join core.book as book
group by
    members.segment_by, members.segment, periods.as_of, periods.is_reported,
    book.has_balances
