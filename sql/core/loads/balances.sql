-- Whether the book has amounts. If one tape has no balances, totals by value
-- would miss its loans, so the whole book is measured by count.
-- Grain: one row.
with sources as (
    select bool_or(has_balances) as is_valued
    from core.loan_loads
    where kind = 'snapshots'
    group by source
)

select count(*) = 0 as has_balances -- False if a tape has no balances.
from sources
where not is_valued
