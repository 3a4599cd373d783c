-- How large marts.cohorts is, or would be.
-- Grain: one row.
with pools as (
    select
        segment_id,
        min(entry_index) as entry_index
    from core.entry_cube
    group by segment_id, vintage_index
)

select
    -- The combinations of segment values that have loans.
    count(distinct pools.segment_id) as combinations,
    -- One for each combination, vintage and period.
    cast(coalesce(sum(book.last_index - pools.entry_index + 1), 0) as bigint)
        as row_count
from pools
cross join core.book as book
