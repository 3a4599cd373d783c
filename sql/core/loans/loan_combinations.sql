-- Each loan's values of all the segmenting attributes, as one number.
-- Grain: loan_key, if the book has segments.
with labelled as (
    select
        attributes.loan_key,
        concat(attributes.attribute, '=', attributes.value) as label
    from core.loan_attributes as attributes
    inner join meta.segments as segments
        on attributes.attribute = segments.segment_by
)

-- DuckDB's hash of two texts is often the same if they differ only in every
-- eighth byte. So the label is hashed a second time, shifted by four bytes.
select
    loan_key,
    -- A hash, equal for loans with equal values.
    bit_xor(hash(label, concat('....', label))) as combination
from labelled
group by loan_key
