-- The shares of the book or a segment that fell behind and caught up.
with rolls as (
    select
        *,
        if((select has_balances from core.book), amount, loans) as size
    from slices.roll_rates
    where
        segment_by is not distinct from getvariable('report_segment_by')
        and segment is not distinct from getvariable('report_segment')
)

select
    period,
    sum(size) filter (where from_order = 1 and move = 'worse')
    / nullif(sum(size) filter (where from_order = 1), 0) as worse,
    sum(size) filter (where move = 'cure')
    / nullif(sum(size) filter (where from_order > 1), 0) as cured,
    coalesce(sum(loans) filter (where from_order > 1), 0) as late_loans,
    sum(loans) filter (where move = 'not_reported') / sum(loans) as unreported
from core.periods
left join rolls as seen on periods.as_of = seen.as_of and seen.is_reported
where
    periods.as_of between (select min(as_of) from rolls)
    and (select max(as_of) from rolls)
group by period
order by period
