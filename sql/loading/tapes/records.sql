-- A tape's new records, for core.loaded_records.
-- Grain: record_id.
select
    record_id,
    content_hash,
    stated_lender,
    loan_id,
    originated_on,
    original_principal,
    term_months,
    interest_rate,
    predicted_pd,
    attributes
from first_rows
