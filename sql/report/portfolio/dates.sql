-- The size, NPL ratio and losses of the book or a segment at each date.
with cells as (
    select
        *,
        (select has_balances from core.book) as by_value,
        (select months_per_period from meta.policy) as months
    from slices.risk_profile
    where
        segment_by is not distinct from getvariable('report_segment_by')
        and segment is not distinct from getvariable('report_segment')
)

select
    as_of,
    cast(date_trunc('month', as_of) - to_months(max(months) - 1) as date)
        as period,
    bool_or(is_reported) as is_reported,
    sum(outstanding_loans) as open_loans,
    if(
        bool_or(is_reported),
        sum(if(by_value, outstanding_amount, outstanding_loans)),
        null
    ) as outstanding,
    sum(if(by_value, default_amount, default_loans))
    / nullif(outstanding, 0) as npl,
    outstanding / nullif(max(outstanding) over (order by as_of), 0)
        as of_largest,
    count(*) as vintages,
    min(vintage) as first_vintage,
    max(vintage) as last_vintage,
    sum(originated_loans) as loans,
    -- NULL if it holds cards, which have no original principal.
    if(count(originated_amount) = count(*), sum(originated_amount), null)
        as granted,
    sum(if(by_value, lost_amount, lost_loans))
    / nullif(if(bool_or(by_value), granted, loans), 0) as lost_share,
    count(*) filter (where is_survivors_only) as survivors_only,
    bool_or(is_reconstructed) as is_reconstructed
from cells
group by as_of
order by as_of
