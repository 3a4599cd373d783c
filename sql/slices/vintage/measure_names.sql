-- The measures of the risk profile. slices.measure_formulas defines them.
-- Grain: measure.
-- formerly: core.measures
select
    -- The measure's name, as in marts.risk_profile.
    column_name as measure,
    -- The like measure by count, which stands in when there are no balances.
    regexp_replace(column_name, '(_amount|_loan)?_(share|ratio)$', '_loan_\2')
        as by_count
from (describe from slices.measure_formulas) -- noqa: PRS
where regexp_matches(column_name, '_(share|ratio)$')
