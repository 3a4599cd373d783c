-- Each segment's size, NPL ratio and losses, at one date or at all.
with dates as (
    select
        segment_by,
        segment,
        as_of,
        sum(originated_loans) as loans,
        sum(outstanding_loans) as open_loans,
        if(has_balances, sum(outstanding_amount), open_loans) as outstanding,
        if(has_balances, sum(default_amount), sum(default_loans))
        / nullif(outstanding, 0) as npl,
        if(count(originated_amount) = count(*), sum(originated_amount), null)
            as granted,
        if(has_balances, sum(lost_amount), sum(lost_loans))
        / nullif(if(has_balances, granted, loans), 0) as lost_share
    from marts.risk_profile_by_segment
    cross join core.book
    where is_reported
    group by segment_by, segment, as_of, has_balances
)

select
    *,
    max(npl) over (
        partition by segment_by, segment
        order by 12 * year(as_of) + month(as_of)
        range between 12 preceding and 12 preceding
    ) as npl_before,
    outstanding / nullif(sum(outstanding) over attribute, 0) as of_book,
    row_number() over (
        attribute order by outstanding desc, loans desc, segment asc
    ) as size_rank
from dates
window attribute as (partition by segment_by, as_of)
qualify as_of = coalesce(getvariable('report_as_of'), as_of)
order by segment_by, try_cast(segment as double), segment, as_of
