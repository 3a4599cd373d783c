-- Loans sold with neither a price nor a loss; a price of 0 is no price. They
-- count as wholly lost if last seen in default, else as repaid.
select
    loans.lender,
    loans.loan_id,
    periods.as_of
from core.pooled_moves as moves
inner join core.loans as loans on moves.loan_key = loans.loan_key
inner join core.periods as periods on moves.period_index = periods.period_index
where moves.is_price_missing
