-- What each segment_id of marts.vintage_cube stands for. Filter to one
-- segment_by before joining, or each loan counts once per attribute.
-- Grain: segment_id × attribute.
with combinations as (
    select
        segment_id,
        unnest(any_value(labels)) as label
    from core.loan_segments
    group by segment_id
)

select
    combinations.segment_id,
    -- The attribute that splits the book, such as `product`.
    struct_extract(combinations.label, 'segment_by') as segment_by,
    -- Its value, or `(missing)`.
    struct_extract(combinations.label, 'segment') as segment
from combinations
where struct_extract(combinations.label, 'segment_by') is not null
