-- Fannie Mae's legacy acquisition file: one row a loan, as granted.
-- kind: loans
-- date_format: %m/%d/%Y
-- decimal: .
-- segments: channel, purpose, occupancy
-- looks_like: ^\d{12}\|[RCB]\|([^|]*\|){4}\d\d/\d{4}\|\d\d/\d{4}\|
select
    loan_identifier as loan_id,
    origination_month as originated_on,
    original_upb as original_principal,
    original_term as term_months,
    original_rate / 100 as interest_rate,
    channel,
    seller,
    credit_score,
    ltv,
    cltv,
    dti,
    borrowers,
    nullif(first_time_buyer, 'U') as first_time_buyer,
    purpose,
    property_type,
    units,
    nullif(occupancy, 'U') as occupancy,
    state
from publisher_file as by_position ( -- noqa: AL05
    loan_identifier, channel, seller, original_rate, original_upb,
    original_term, origination_month, first_payment, ltv, cltv,
    borrowers, dti, credit_score, first_time_buyer, purpose,
    property_type, units, occupancy, state, zip,
    insurance_percent, product, co_borrower_score, insurance_type, relocation
)
