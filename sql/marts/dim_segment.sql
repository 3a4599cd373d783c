-- The segments of the marts, for BI tools. Relate segment_key to the column of
-- that name. Each attribute covers the whole book, so filter to one segment_by.
-- Grain: segment_by × segment.
-- kind: view
with used as (
    select
        segment_by,
        segment
    from marts.segments
    union
    select
        'segment' as segment_by,
        segment
    from core.triangle_cells
    union
    select
        segment_by,
        segment
    from marts.system_default_rate_by_segment
    union
    select
        segment_by,
        segment
    from marts.default_rate_panel_by_segment
    union
    select
        segment_by,
        segment
    from marts.breaches
)

select
    -- A hash of segment_by and segment, which no refresh changes. It keeps
    -- `Car` and `car` apart in tools that ignore case.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key,
    segment_by,
    segment,
    -- The two together, such as `product: car`.
    segment_by || ': ' || segment as label,
    -- Sorts the rows by attribute, then value: numbers and bands by size, text
    -- by the alphabet, and `(missing)` last.
    cast(row_number() over (
        order by
            segment_by,
            segment = '(missing)',
            try_cast(regexp_extract(segment, '^-?[0-9.]+') as double),
            segment
    ) as integer) as segment_order
from used
where segment is not null
order by segment_order
