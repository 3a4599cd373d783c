-- The rolls of the book or a segment, pooled from a date on.
with rolls as (
    select
        *,
        (select has_balances from core.book) as by_value
    from slices.roll_rates
    where
        segment_by is not distinct from getvariable('report_segment_by')
        and segment is not distinct from getvariable('report_segment')
)

select
    from_class,
    to_class,
    sum(from_loans) as loans,
    sum(if(by_value, amount, loans))
    / nullif(sum(if(by_value, from_amount, from_loans)), 0) as share
from rolls
where is_reported and as_of >= coalesce(getvariable('report_since'), as_of)
group by from_class, to_class, from_order, to_order
order by from_order, to_order
