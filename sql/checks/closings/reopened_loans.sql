-- Loans reported open after they had closed. They stay closed in the marts.
select
    lender,
    loan_id
from core.loans
where is_reopened
