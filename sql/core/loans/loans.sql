-- The loans in the marts, with their ids and attributes.
-- Grain: loan_key.
-- kind: view
select
    lives.loan_key,
    lives.lender,
    originations.loan_id,
    lives.source,
    originations.originated_on,
    lives.original_principal,
    lives.term_months,
    lives.interest_rate,
    originations.predicted_pd,
    originations.attributes,
    lives.segment_id,
    lives.vintage_index,
    lives.entry_index,
    lives.first_index,
    lives.last_index,
    lives.closing_index,
    lives.vanished_index,
    lives.is_reopened,
    lives.is_survivor
from core.loan_lives as lives
inner join core.originations as originations on lives.loan_key = originations.loan_key
