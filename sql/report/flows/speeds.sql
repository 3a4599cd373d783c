-- The speeds of the book or a segment, each pooled over the year to its date.
with speeds as (
    select
        *,
        (select has_balances from core.book) as by_value
    from query_table(['marts.speeds', 'marts.speeds_by_segment'], true)
    where
        segment_by is not distinct from getvariable('report_segment_by')
        and segment is not distinct from getvariable('report_segment')
),

dates as (
    select
        period,
        as_of,
        12 // (select months_per_period from meta.policy) as a_year
    from core.periods
    where
        period_index > (select first_index from core.book)
        and as_of > (
            select min(as_of) from slices.risk_profile
            where
                segment_by is not distinct from
                getvariable('report_segment_by')
                and segment is not distinct from
                getvariable('report_segment')
        )
)

select
    period,
    first_value(period) over year as since,
    1 - power(
        1 - sum(if(by_value, new_default_amount, new_default_loans)) over year
        / nullif(
            sum(if(by_value, performing_amount, performing_loans)) over year, 0
        ),
        a_year
    ) as cdr,
    1 - power(
        1 - sum(prepaid_amount) over year
        / nullif(sum(scheduled_amount) over year, 0),
        a_year
    ) as cpr,
    a_year * sum(net_loss_amount) over year
    / nullif(sum(paired_amount) over year, 0) as net_loss,
    sum(liquidation_loss_amount) over year
    / nullif(sum(liquidated_amount) over year, 0) as severity,
    sum(scheduled_loans) over year
    / nullif(sum(performing_loans) over year, 0) as coverage
from dates
left join speeds using (as_of)
window year as (order by period range interval 11 months preceding)
order by period
