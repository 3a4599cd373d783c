-- Term loans that have owed more than their original principal. It is kept, so
-- `repaid` can be negative.
-- severity: info
select
    loans.lender,
    loans.loan_id,
    loans.original_principal,
    -- The most that it owed.
    cast(max(moves.principal) as decimal(18, 4)) as highest_principal
from core.pooled_moves as moves
inner join core.loans as loans on moves.loan_key = loans.loan_key
where moves.is_above_original and not loans.is_revolving
group by loans.lender, loans.loan_id, loans.original_principal
