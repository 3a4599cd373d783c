-- The measures of the risk profile. slices.measure_formulas defines them.
-- Grain: measure.
-- formerly: core.measures
with formulas as (
    -- One row, even for a book with no loans: only the columns' names matter.
    select count(columns('_(share|ratio)$'))
    from slices.measure_formulas
    where false
)

select
    -- The measure's name, as in marts.risk_profile.
    measure,
    -- The like measure by count, which stands in when there are no balances.
    regexp_replace(measure, '(_amount|_loan)?_(share|ratio)$', '_loan_\2')
        as by_count
from (unpivot formulas on columns(*) into name measure value cells)
