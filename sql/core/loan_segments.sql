-- The segment of each loan: its values of all the segmenting attributes.
-- Grain: loan.
with labelled as (
    select
        loans.loan_key,
        segments.segment_by,
        attributes.value as segment
    from core.loans as loans
    left join meta.segments as segments on true
    left join core.loan_attributes as attributes
        on
            loans.loan_key = attributes.loan_key
            and segments.segment_by = attributes.attribute
),

combined as (
    select
        loan_key,
        list_sort(list(row(segment_by, segment))) as labels
    from labelled
    group by loan_key
)

select
    loan_key,
    -- Identifies a combination of values of the segmenting attributes.
    cast(dense_rank() over (order by labels) as integer) as segment_id,
    -- The pairs of attribute and value.
    cast(labels as struct(segment_by varchar, segment varchar)[]) as labels
from combined
