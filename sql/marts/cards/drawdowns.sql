-- How much of the undrawn limit cards drew before their first default: the
-- credit conversion factor.
-- Grain: months_before.
-- split: by segment
select
    members.segment_by,
    members.segment,
    sums.months_before,
    cast(sum(sums.defaults) as bigint) as defaults,
    sum(sums.limit_amount) as limit_amount,
    sum(sums.outstanding_amount) as outstanding_amount,
    sum(sums.undrawn_amount) as undrawn_amount,
    sum(sums.drawn_amount) as drawn_amount,
    sum(sums.default_amount) as default_amount,
    -- drawn_amount ÷ undrawn_amount, from 0 to 1. NULL if nothing was undrawn.
    sum(sums.drawn_amount) / nullif(sum(sums.undrawn_amount), 0) as drawn_share,
    -- (default_amount − outstanding_amount) ÷ undrawn_amount. Repayments and
    -- spending over the limit count, so it can be below 0 or above 1.
    (sum(sums.default_amount) - sum(sums.outstanding_amount))
    / nullif(sum(sums.undrawn_amount), 0) as net_drawn_share
from core.drawdown_cube as sums
inner join slices.members as members on sums.segment_id = members.segment_id
group by members.segment_by, members.segment, sums.months_before
