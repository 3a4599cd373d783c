-- The slices of a table macro's cut: the segments that pass its filter, by
-- their values of the attributes that it crosses.
-- Grain: segment_id, if there is a cut.
-- kind: view
with cut as (
    select
        from_json(asked -> 'crossed', '["varchar"]') as crossed,
        asked -> 'kept' as kept
    from slices.cut
    where asked is not null
),

wanted as (
    select
        entries.key as segment_by,
        unnest(from_json(
            if(
                entries.type = 'ARRAY', entries.value, json_array(entries.value)
            ),
            '["varchar"]'
        )) as segment
    from cut
    cross join json_each(cut.kept) as entries
),

known as (
    select
        segment_by,
        list(distinct segment order by segment) as segments
    from marts.segments
    group by segment_by
),

kept as (
    select distinct
        wanted.segment_by,
        if(list_contains(known.segments, wanted.segment), wanted.segment, error(
            concat(
                wanted.segment_by, ' has no segment ', wanted.segment,
                '. It has: ', array_to_string(known.segments[:20], ', '), '.'
            )
        )) as segment
    from wanted
    inner join known on wanted.segment_by = known.segment_by
)

select
    segments.segment_id,
    -- Its values of the crossed attributes, such as `A × 36`. NULL if none is.
    string_agg(
        if(
            list_contains(cut.crossed, segments.segment_by),
            segments.segment,
            null
        ),
        ' × ' order by list_position(cut.crossed, segments.segment_by)
    ) as segment
from marts.segments as segments
cross join cut
left join kept
    on
        segments.segment_by = kept.segment_by
        and segments.segment = kept.segment
group by segments.segment_id
having count(kept.segment) = any_value(len(json_keys(cut.kept)))
