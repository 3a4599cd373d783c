-- Every test that early warning made. A cell that is absent had too little
-- data: it needs min_loans loans, and 6 such vintages before it.
-- Grain: vintage × age × rule.
-- kind: view
select
    vintage,
    as_of,
    age,
    rule,
    originated_loans,
    late_loans,
    late_share,
    late_dpd,
    reference_vintages,
    reference_share,
    limit_share,
    is_alert,
    is_reconstructed,
    reference_loans,
    reference_late_loans
from slices.warning_tests
where segment_by is null
order by vintage, age, rule
