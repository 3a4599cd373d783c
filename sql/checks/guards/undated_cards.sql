-- Their ages are unknown, so they form one vintage whose curve says nothing of
-- ageing or underwriting. If the day of opening is known, map originated_on.
select
    -- NULL: it is about the whole book.
    cast(null as varchar) as subject,
    -- How many cards.
    concat(
        'no opening date is given for ', sum(undated_loans),
        ' cards or credit lines on the first tape'
    ) as evidence,
    -- Never: it only warns.
    false as is_certain
from core.entry_cube
having sum(undated_loans) > 0
