-- The payments that count. A payment with an id counts once, in its latest
-- version. Equal payments with no id on one day count as many times as any
-- single file of their source lists them, so files may overlap.
-- No key: a loan may make two equal payments on one day.
with good as (
    select
        *,
        case
            when payment_id is null
                then concat_ws(
                    '|', source, paid_on, amount, row_number() over (
                        partition by
                            load_id, loan_key, paid_on, amount, payment_id
                        order by line
                    )
                )
        end as stand_in_id
    from core.payment_rows
    where fault is null and not is_restated
)

select
    loan_key,
    lender,
    source,
    load_id,
    line,
    paid_on,
    amount,
    closes_as
from good
qualify row_number() over (
    partition by loan_key, payment_id, stand_in_id order by precedence desc
) = 1
