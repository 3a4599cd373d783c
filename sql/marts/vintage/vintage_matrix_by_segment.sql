-- Each vintage's principal and loans by risk class. Every class is present, and
-- closed loans stay to the end of the data.
-- Grain: attribute × segment × vintage × period × risk class.
-- Each attribute covers the whole book, so filter to one before summing.
-- kind: view
select
    segment_by,
    segment,
    vintage,
    as_of,
    age,
    risk_class,
    class_order,
    amount,
    loans,
    amount_share,
    loan_share,
    originated_amount,
    originated_loans,
    is_survivors_only,
    is_reported,
    is_reconstructed,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.vintage_matrix
where segment_by is not null
