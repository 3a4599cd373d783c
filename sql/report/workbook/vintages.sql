-- Each vintage by age, up to the age by which every loan seen had closed.
select
    vintage,
    age,
    max(originated_loans) over whole as loans,
    max(originated_amount) over whole as granted,
    if(bool_or(is_survivors_only) over whole, 'Survivors only', '') as note,
    if(is_reported, columns('.*_(?:share|ratio)$'), null)
        as "\0", -- noqa: RF05
    coalesce(
        max(age) filter (where outstanding_loans > 0) over () + 1,
        max(age) over ()
    ) as oldest
from marts.risk_profile
window whole as (partition by vintage)
qualify age <= oldest or age = min(age) over whole
order by vintage, age
