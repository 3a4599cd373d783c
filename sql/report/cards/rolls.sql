-- How many cards in the first class fell behind over the latest year, by the
-- share of its limit that each had used.
with rolls as (
    select
        *,
        to_class not in (from_class, 'repaid') as is_worse
    from slices.utilisation_rolls
    where
        segment_by is not distinct from getvariable('report_segment_by')
        and segment is not distinct from getvariable('report_segment')
        and to_class <> 'not_reported'
        and from_class
        = (select arg_min(risk_class, class_order) from meta.risk_classes)
        and as_of
        > (select last_day(max(as_of) - interval 1 year) from core.periods)
)

select
    utilisation_band,
    sum(loans) as loans,
    sum(loans) / sum(sum(loans)) over () as of_cards,
    sum(if(is_worse, loans, 0)) / sum(loans) as loan_share,
    sum(if(is_worse, amount, 0)) / nullif(sum(amount), 0) as amount_share
from rolls
group by utilisation_band
order by utilisation_band
