-- The segment of each loan; marts.segments says what it stands for.
-- Grain: loan_key.
-- kind: view
select
    loan_key,
    segment_id
from core.loan_lives
