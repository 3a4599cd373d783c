-- Vintages that are going bad faster than those before them, each with its
-- evidence.
-- Grain: vintage × rule.
select
    vintage,
    rule,
    is_current,
    first_as_of,
    first_age,
    as_of,
    age,
    originated_loans,
    late_loans,
    late_share,
    late_dpd,
    reference_vintages,
    reference_share,
    limit_share,
    sentence,
    is_reconstructed,
    reference_loans,
    reference_late_loans
from slices.early_warnings
where segment_by is null
order by vintage, rule
