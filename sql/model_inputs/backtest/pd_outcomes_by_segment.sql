-- model_inputs.pd_outcomes, once for each attribute that splits the book.
-- No key: there is a row for each loan and attribute, but no column names the
-- loan.
-- kind: view
-- formerly: core.pd_outcomes_by_segment
select
    segments.segment_by,
    segments.segment,
    outcomes.vintage,
    outcomes.grade,
    outcomes.predicted_pd,
    outcomes.defaults
from model_inputs.pd_outcomes as outcomes
inner join core.loan_segments as loans on outcomes.loan_key = loans.loan_key
inner join marts.segments as segments on loans.segment_id = segments.segment_id
