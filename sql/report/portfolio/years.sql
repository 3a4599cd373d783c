-- Each year of granting, of the book or a segment: its bad share by age.
with cells as (
    select
        *,
        year(vintage) as year,
        has_balances
        and bool_and(originated_amount is not null) over () as by_value,
        if(by_value, default_amount, default_loans)
        + if(by_value, lost_amount, lost_loans) as bad,
        if(by_value, originated_amount, originated_loans) as base
    from slices.risk_profile
    cross join core.book
    where
        segment_by is not distinct from getvariable('report_segment_by')
        and segment is not distinct from getvariable('report_segment')
),

years as (
    select
        year,
        bool_or(is_survivors_only) as is_survivors_only,
        count(*) as vintages,
        sum(originated_loans) as loans,
        if(count(originated_amount) = count(*), sum(originated_amount), null)
            as granted,
        sum(bad) / nullif(sum(base), 0) as latest
    from cells
    where as_of = (select max(as_of) from core.periods)
    group by year
)

select
    years.*,
    years.year || if(years.is_survivors_only, ' (survivors)', '') as label,
    cells.age,
    -- NULL unless every one of the year's vintages was seen at this age.
    if(
        count_if(cells.is_reported) = max(years.vintages),
        sum(cells.bad) / nullif(sum(cells.base), 0),
        null
    ) as bad_share
from cells
inner join years on cells.year = years.year
group by all
order by years.year, cells.age
