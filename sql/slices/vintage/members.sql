-- A slice is the whole book, or one value of one attribute. Each formula is
-- written once, by slice; a mart and its twin then take their own rows.
-- Grain: slice_id × segment_id.
select
    -- Identifies the slice. 0 is the whole book.
    cast(dense_rank() over (order by segment_by, segment) as integer)
        as slice_id,
    segment_by,
    segment,
    segment_id
from marts.segments

union all

select distinct
    0 as slice_id,
    null as segment_by,
    null as segment,
    segment_id
from core.entry_cube
