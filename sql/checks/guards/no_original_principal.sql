-- Shares of the amount lent, such as bad_share, are absent wherever such cards
-- count. Go by accounts, by the NPL ratio or by marts.card_curves.
with sizes as (
    select
        sum(entries.loans - entries.loans_with_principal) as cards,
        sum(entries.loans_with_principal) as loans
    from core.entry_cube as entries
    cross join core.book as book
    where book.has_balances
)

select
    -- NULL: it is about the whole book.
    cast(null as varchar) as subject,
    -- How many cards, and where the other loans keep their measures.
    concat(
        'no original principal is given for ', cards, ' cards or credit lines',
        if(
            loans > 0,
            '. Term loans keep every measure in a segment with no such card: '
            || '"term_or_revolving", among segments under [policy], gives one',
            ''
        )
    ) as evidence,
    -- Never: it only warns.
    false as is_certain
from sizes
where cards > 0
