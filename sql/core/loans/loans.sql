-- The loans in the marts, with their ids and attributes.
-- Grain: loan_key.
-- kind: view
select
    lives.loan_key,
    lives.lender,
    grants.loan_id,
    lives.source,
    grants.originated_on,
    lives.original_principal,
    lives.term_months,
    lives.interest_rate,
    grants.predicted_pd,
    grants.attributes,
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
inner join core.grants as grants on lives.loan_key = grants.loan_key
