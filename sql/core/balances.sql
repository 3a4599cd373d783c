-- Whether the book has amounts. If one tape has none, totals by value would be
-- short of its loans, so the whole book goes by count.
-- Grain: one row.
with sources as (
    select bool_or(has_balances) as has_balances
    from core.live_loads
    where kind = 'snapshots'
    group by source
)

select
    -- Whether every tape has balances. If not, amounts are NULL.
    coalesce(bool_and(has_balances), true) as has_balances
from sources
