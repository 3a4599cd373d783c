-- The segment_id of each loan. marts.segments gives the values that it stands
-- for.
-- Grain: loan_key.
-- kind: view
select
    loan_key,
    segment_id
from core.loan_lives
