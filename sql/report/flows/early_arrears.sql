-- Early arrears of the book or a segment, by year of granting.
with cells as (
    select
        *,
        (select has_balances from core.book)
        and bool_and(originated_amount is not null) over () as by_value,
        12 // (select months_per_period from meta.policy) as a_year
    from slices.vintage_indicators
    where
        segment_by is not distinct from getvariable('report_segment_by')
        and segment is not distinct from getvariable('report_segment')
)

select
    year(vintage) || if(bool_or(is_survivors_only), ' (survivors)', '') as year,
    sum(fpd_loans) filter (where age = 2)
    / sum(fpd_base_loans) filter (where age = 2) as fpd,
    -- NULL unless every one of the year's vintages was seen at a year old.
    if(
        count_if(age = a_year and is_reported) = count(distinct vintage),
        nullif(
            sum(if(by_value, originated_amount, originated_loans))
            filter (where age = a_year),
            0
        ),
        null
    ) as base,
    sum(if(by_value, ever_30_amount, ever_30_loans))
    filter (where age = a_year) / base as ever_30,
    sum(if(by_value, ever_60_amount, ever_60_loans))
    filter (where age = a_year) / base as ever_60,
    sum(if(by_value, ever_90_amount, ever_90_loans))
    filter (where age = a_year) / base as ever_90
from cells
where age in (2, a_year) or as_of = (select max(as_of) from core.periods)
group by year(vintage)
order by year(vintage)
