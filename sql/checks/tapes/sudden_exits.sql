-- Periods in which over a quarter of a lender's loans, and at least 20, vanish
-- at once. If part of a file is missing, they have been closed in error.
with seen as (
    select
        lender,
        next_index,
        sum(loans) as loans
    from core.pooled_moves
    where is_seen
    group by lender, next_index
),

exits as (
    select
        lender,
        vanished_index,
        count(*) as loans
    from core.loan_lives
    group by lender, vanished_index
)

select
    exits.lender,
    periods.as_of,
    -- How many loans vanished.
    exits.loans as vanished_loans
from exits
inner join seen
    on exits.lender = seen.lender and exits.vanished_index = seen.next_index
inner join core.periods as periods
    on exits.vanished_index = periods.period_index
where exits.loans >= 20 and exits.loans * 4 > seen.loans
