-- Each segment, and its turn for a place in the picker.
with sizes as (
    select
        segment_by,
        segment,
        sum(originated_loans) filter (
            where as_of = (select max(as_of) from core.periods)
        ) as size,
        count_if(outstanding_loans > 0) as cells
    from slices.risk_profile
    where segment_by is not null
    group by all
    union all
    -- A book given as a triangle has no risk profile.
    select
        segment_by,
        segment,
        sum(weight) as size,
        count(*) as cells
    from slices.lexis
    where segment_by is not null and not exists (from marts.risk_profile)
    group by all
),

ranked as (
    select
        *,
        row_number() over (
            partition by segment_by order by size desc, segment asc
        ) as size_rank
    from sizes
)

select
    segment_by,
    segment,
    row_number() over turns as turn,
    sum(cells) over turns as cells_so_far
from ranked
-- Attributes take turns, so that one with many values crowds out no other.
window turns as (order by size_rank, segment_by)
order by segment_by, try_cast(segment as double), segment
