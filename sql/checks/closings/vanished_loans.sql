-- Loans whose rows stop with no closing status. From the next period reported
-- they are lost if last seen in default, else repaid, unless `vanished` under
-- [policy] says otherwise.
select
    loans.lender,
    loans.loan_id,
    periods.as_of
from core.loans as loans
inner join core.periods as periods
    on loans.vanished_index = periods.period_index
