-- Months in which instalments fell due and a lender received nothing. If a file
-- of payments is missing, its loans show as late when they were not.
select distinct
    loans.lender,
    -- The month's last day.
    last_day(dues.due_on) as as_of
from core.instalments as dues
inner join core.scheduled_loans as loans on dues.loan_key = loans.loan_key
where dues.due_on <= coalesce(loans.closed_on, loans.ends_on)
except
select
    lender,
    last_day(paid_on) as as_of
from core.payments
