-- Loans whose rows go on after closing. The first closing counts, once.
-- severity: info
select
    lender,
    loan_id
from core.loans
where last_index > closing_index
