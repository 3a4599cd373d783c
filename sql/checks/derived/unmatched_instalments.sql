-- Instalments with no loan, or due before the month of granting. They are bad
-- rows, and count again once a later load mends the cause.
-- severity: bad_row
select
    dues.load_id,
    dues.line,
    -- The column at fault.
    if(dues.fault = 'early', 'due_on', 'loan_id') as column_name,
    -- What it held.
    if(dues.fault = 'early', cast(dues.due_on as varchar), dues.loan_id)
        as value,
    -- What is wrong, and the way out.
    case dues.fault
        when 'lender'
            then 'several lenders use this id; give the file a lender column'
        when 'early'
            then concat(
                'it is before loan ', dues.loan_id, ' was granted, on ',
                terms.originated_on
            )
        else concat(
            'no file gives this loan''s ',
            if(dues.fault = 'no_loan', 'originated_on', 'original_principal'),
            '; map that column, or list the loan in a `loans` source'
        )
    end as cause
from core.schedule_rows as dues
inner join core.originations as terms on dues.loan_key = terms.loan_key
inner join core.loan_loads as loads on dues.load_id = loads.load_id
where dues.fault is not null and loads.is_latest
