-- Payments dated after their source's extract_date. They do not count until
-- that date is moved on.
select
    payments.source,
    ends.ends_on,
    -- How many payments are left out.
    count(*) as cases
from core.payments as payments
inner join core.payment_ends as ends on payments.lender = ends.lender
where payments.paid_on > ends.ends_on
group by payments.source, ends.ends_on
