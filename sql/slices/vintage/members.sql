-- A slice is the whole book, or one value of one attribute. Each formula is
-- written once, by slice; a mart and its twin then take their own rows. A table
-- macro's cut has slices of its own, in place of these.
-- Grain: slice_id × segment_id.
with usual as (
    select
        dense_rank() over (order by segment_by, segment) as slice_id,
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
)

select
    -- Identifies the slice. 0 is the whole book.
    cast(usual.slice_id as integer) as slice_id,
    usual.segment_by,
    usual.segment,
    usual.segment_id
from usual
cross join slices.cut as cut
where cut.asked is null

union all

select
    cast(dense_rank() over (order by segment) as integer) as slice_id,
    null as segment_by,
    segment,
    segment_id
from slices.cut_members
