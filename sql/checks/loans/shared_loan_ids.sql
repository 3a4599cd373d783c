-- Loan ids that several lenders use. Each lender's is a loan of its own.
-- severity: info
select
    loan_id,
    -- How many lenders use it.
    count(*) as lenders
from core.loans
where
    (select count(distinct entries.lender) from core.entry_cube as entries) > 1
group by loan_id
having count(*) > 1
