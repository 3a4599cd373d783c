-- Numbers the combinations of segmenting values, in the order of their labels.
-- Grain: combination × segment_by.
with examples as (
    select
        combination,
        min(loan_key) as loan_key
    from core.loan_combinations
    group by combination
),

labelled as (
    select
        examples.combination,
        segments.segment_by,
        attributes.value as segment
    from examples
    inner join core.loan_attributes as attributes
        on examples.loan_key = attributes.loan_key
    inner join meta.segments as segments
        on attributes.attribute = segments.segment_by
),

numbered as (
    select
        combination,
        row_number() over (
            order by list_sort(list(row(segment_by, segment)))
        ) as segment_id
    from labelled
    group by combination
)

select
    labelled.combination,
    -- Identifies a combination of values of the segmenting attributes.
    cast(numbered.segment_id as integer) as segment_id,
    -- The attribute that splits the book, such as `product`.
    labelled.segment_by,
    -- Its value, or `(missing)`.
    labelled.segment
from labelled
inner join numbered on labelled.combination = numbered.combination
