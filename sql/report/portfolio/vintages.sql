-- Each vintage of the book or a segment, by age until its last loan closes.
with cells as (
    select
        *,
        (select has_balances from core.book)
        and bool_and(originated_amount is not null) over () as by_value,
        (select months_per_period from meta.policy) as months
    from slices.risk_profile
    where
        segment_by is not distinct from getvariable('report_segment_by')
        and segment is not distinct from getvariable('report_segment')
)

select
    vintage,
    age,
    cast(vintage + to_months(age * months) as date) as period,
    if(by_value, bad_share, bad_loan_share) as bad_share,
    if(by_value, default_share, default_loan_share) as in_default
from cells
where is_reported and if(by_value, bad_share, bad_loan_share) is not null
qualify
    lag(outstanding_loans, 1, 1) over (partition by vintage order by age)
    + outstanding_loans > 0
order by vintage, age
