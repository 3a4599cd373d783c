-- The book's reported balances and its speeds, at each date.
with dates as (
    select
        as_of,
        sum(outstanding_loans) as open_loans,
        if(has_balances, sum(outstanding_amount), open_loans) as outstanding,
        if(has_balances, sum(default_amount), sum(default_loans)) as in_default,
        if(has_balances, sum(lost_amount), sum(lost_loans)) as lost,
        in_default / nullif(outstanding, 0) as npl
    from marts.risk_profile
    cross join core.book
    where is_reported
    group by as_of, has_balances
)

select *
from (select distinct as_of from marts.risk_profile) as all_dates
left join dates using (as_of)
left join marts.speeds using (as_of)
order by as_of
