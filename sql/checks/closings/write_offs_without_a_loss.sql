-- Loans written off with a loss of 0. They are `lost` by count, and add nothing
-- to `lost` by value.
select
    loans.lender,
    loans.loan_id,
    periods.as_of
from core.pooled_moves as moves
inner join core.loans as loans on moves.loan_key = loans.loan_key
inner join core.periods as periods on moves.period_index = periods.period_index
where
    moves.outcome = 'written_off'
    and moves.new_lost_amount = 0
    and (select book.has_balances from core.book as book)
