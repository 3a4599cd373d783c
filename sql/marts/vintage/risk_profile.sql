-- Defaults and losses of each vintage as it ages. To pool vintages, sum a
-- rate's numerator and denominator; do not average it.
-- Grain: vintage × as_of.
-- split: by segment
-- kind: view
select
    segment_by,
    segment,
    vintage,
    as_of,
    age,
    originated_amount,
    originated_loans,
    outstanding_amount,
    outstanding_loans,
    default_amount,
    default_loans,
    lost_amount,
    lost_loans,
    repaid_loans,
    ever_default_amount,
    ever_default_loans,
    -- The measures, whose formulas are in slices/vintage/measure_formulas.sql.
    list_extract(columns('.*_(share|ratio)$'), 1)
    / nullif(list_extract(columns('.*_(share|ratio)$'), 2), 0)
        as "\0", -- noqa: RF05
    is_survivors_only,
    is_reported,
    is_reconstructed
from slices.measure_formulas
where not is_at_lexis_dpd
