-- What cards drew of their limits in the year before they defaulted, or over
-- the longest span that the book has.
-- Grain: period.
-- kind: view
select
    periods.period,
    -- What those that defaulted in the period could still draw then.
    sum(sums.undrawn_amount) as undrawn_amount,
    -- How much of that they drew.
    sum(sums.drawn_amount) as drawn_amount
from core.drawdown_cube as sums
inner join core.periods as periods on sums.period_index = periods.period_index
where
    sums.months_before
    = (select max(spans.months_before) from core.drawdown_cube as spans)
group by periods.period
