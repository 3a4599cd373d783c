-- One lender seems to have two names, and a loan under both counts twice. Keep
-- to the earlier name: correct the file, or map the column in the source's
-- `columns`, as in lender = { sql = "if(lender = 'NEW', 'Old', lender)" }.
with alike as (
    select
        own.lender,
        other.lender as other_lender
    from core.lender_names as own
    inner join core.lender_names as other on own.plain_name = other.plain_name
    where own.lender < other.lender
),

shared as (
    select
        alike.lender,
        alike.other_lender,
        own.loan_id
    from core.loans as own
    inner join alike on own.lender = alike.lender
    inner join core.loans as other
        on alike.other_lender = other.lender and own.loan_id = other.loan_id
    where
        own.originated_on = other.originated_on
        and own.original_principal is not distinct from other.original_principal
        or own.last_index < other.first_index and own.closing_index is null
        or other.last_index < own.first_index and other.closing_index is null

    union distinct

    -- Whatever the names: a loan stops under one, and goes on under the other.
    select
        least(earlier.lender, later.lender) as lender,
        greatest(earlier.lender, later.lender) as other_lender,
        earlier.loan_id
    from core.loans as earlier
    inner join core.loans as later
        on
            earlier.loan_id = later.loan_id
            and earlier.originated_on = later.originated_on
            and earlier.original_principal = later.original_principal
    where
        earlier.closing_index is null
        and later.first_index > later.vintage_index
        and later.first_index > earlier.last_index
),

signs as (
    select * from shared
    union all
    select
        lender,
        other_lender,
        null as loan_id
    from alike
)

select
    -- The two names.
    concat(lender, ' / ', other_lender) as subject,
    -- The names, and the loans that both have.
    concat(
        'lenders "', lender, '" and "', other_lender, '" ',
        if(
            count(loan_id) = 0,
            'differ only in spelling',
            concat(
                'have ', count(loan_id), ' of the same loans, such as loan ',
                min(loan_id)
            )
        )
    ) as evidence,
    -- Whether it stops the refresh.
    count(loan_id) > 0 as is_certain
from signs
group by lender, other_lender
having count(*) > 1 or count(loan_id) = 0
