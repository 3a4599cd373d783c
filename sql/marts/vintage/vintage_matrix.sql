-- Each vintage's principal and loans by risk class. Every class is present, and
-- closed loans stay to the end of the data.
-- Grain: vintage × period × risk class.
select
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
    is_reconstructed
from slices.vintage_matrix
where segment_by is null
order by as_of, vintage, class_order
