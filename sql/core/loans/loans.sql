-- The loans in the marts, with their ids and attributes.
-- Grain: loan_key.
-- kind: view
select
    lives.loan_key,
    lives.lender,
    terms.loan_id,
    lives.source,
    terms.originated_on,
    lives.original_principal,
    lives.term_months,
    lives.interest_rate,
    terms.predicted_pd,
    terms.attributes,
    lives.segment_id,
    lives.vintage_index,
    lives.entry_index,
    lives.first_index,
    lives.last_index,
    lives.closing_index,
    lives.vanished_index,
    lives.is_reopened,
    lives.is_revolving,
    lives.is_survivor
from core.loan_lives as lives
inner join core.originations as terms on lives.loan_key = terms.loan_key
