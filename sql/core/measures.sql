-- The measures of the risk profile. slices.measures has their formulas.
-- Grain: measure.
select
    -- The measure's name, as in marts.risk_profile.
    measures.measure,
    -- The like measure by count, which stands in when there are no balances.
    measures.by_count
from (
    values
    ('default_share', 'default_loan_share'),
    ('bad_share', 'bad_loan_share'),
    ('npl_ratio', 'npl_loan_ratio'),
    ('ever_default_amount_share', 'ever_default_loan_share'),
    ('default_loan_share', 'default_loan_share'),
    ('bad_loan_share', 'bad_loan_share'),
    ('npl_loan_ratio', 'npl_loan_ratio'),
    ('ever_default_loan_share', 'ever_default_loan_share')
) as measures (measure, by_count)
