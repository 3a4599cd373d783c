-- Snapshots whose lost_principal is lower than before. The column is read as
-- the loss so far, so the highest stands. If it holds each month's own loss,
-- list it in the source's for_the_month.
select
    loans.lender,
    loans.loan_id,
    periods.as_of
from core.pooled_moves as moves
inner join core.loans as loans on moves.loan_key = loans.loan_key
inner join core.periods as periods on moves.period_index = periods.period_index
where moves.is_loss_lower
