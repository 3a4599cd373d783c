-- The vintages of the marts and the results, for BI tools. Relate `vintage` to
-- the column of that name.
-- Grain: vintage.
-- kind: view
with latest as (
    select *
    from marts.risk_profile
    qualify as_of = max(as_of) over ()
)

select
    used.vintage,
    -- The month of granting as text that sorts in order, such as 2024-03. In a
    -- quarterly book, the quarter's first month.
    strftime(used.vintage, '%Y-%m') as vintage_month,
    -- The quarter of granting as text that sorts in order, such as 2024Q1.
    concat(year(used.vintage), 'Q', quarter(used.vintage)) as vintage_quarter,
    -- The calendar year of granting.
    cast(year(used.vintage) as integer) as vintage_year,
    -- Its age at the book's latest date. This and the rest are NULL for a
    -- vintage that has no loans, such as a triangle's.
    latest.age as latest_age,
    latest.originated_loans,
    latest.originated_amount,
    latest.is_survivors_only
from slices.used_vintages as used
left join latest on used.vintage = latest.vintage
where used.vintage is not null
order by used.vintage
