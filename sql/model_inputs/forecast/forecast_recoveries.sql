-- Losses and what came back of them, by when the loans defaulted.
-- Grain: segment_id × defaulted × period × is_dated.
-- kind: view
select
    sums.segment_id,
    -- The first day of the period in which the default began.
    defaults.period as defaulted,
    periods.period,
    sums.is_dated,
    -- Loans whose first loss is in the period.
    cast(sum(sums.loans) as bigint) as loans,
    -- All that they have lost.
    sum(sums.lost_amount) as lost_amount,
    -- What came back in the period.
    sum(sums.recovered_amount) as recovered_amount
from core.recovery_cube as sums
inner join core.periods as defaults
    on sums.default_index = defaults.period_index
inner join core.periods as periods on sums.period_index = periods.period_index
group by sums.segment_id, defaults.period, periods.period, sums.is_dated
