-- Payments with no scheduled loan, or dated before granting. They are bad rows,
-- and count again once a later load mends the cause.
-- severity: bad_row
select
    paid.load_id,
    paid.line,
    -- The column at fault.
    if(paid.fault = 'early', 'paid_on', 'loan_id') as column_name,
    -- What it held.
    if(paid.fault = 'early', cast(paid.paid_on as varchar), paid.loan_id)
        as value,
    -- What is wrong, and the way out.
    case paid.fault
        when 'lender'
            then concat(
                'its lender does not single out a loan; give the schedule and ',
                'the payments the same lender column'
            )
        when 'early'
            then concat(
                'it is before loan ', paid.loan_id, ' was granted, on ',
                terms.originated_on
            )
        else 'this loan has no instalments; list them in a `schedule` source'
    end as cause
from core.payment_rows as paid
left join core.originations as terms on paid.loan_key = terms.loan_key
where paid.fault is not null and not paid.is_restated
