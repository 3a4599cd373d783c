-- Gaps in a loan's history. Its last state goes forward.
-- severity: info
select
    loans.lender,
    loans.loan_id,
    -- The end of the last period seen before the gap.
    periods.as_of as last_seen_on,
    -- How long the gap is.
    moves.next_index - moves.period_index - 1 as periods_missing
from core.pooled_moves as moves
inner join core.loans as loans on moves.loan_key = loans.loan_key
inner join core.periods as periods on moves.period_index = periods.period_index
where
    moves.is_seen
    and moves.next_index > moves.period_index + 1
    and moves.next_index <= loans.last_index
