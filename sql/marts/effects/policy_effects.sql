-- The default rate of vintages after each policy date against those before it,
-- at equal age.
-- Grain: policy_date × policy.
-- split: by segment
-- kind: view
select
    segment_by,
    segment,
    policy,
    policy_date,
    age,
    vintages,
    loans,
    -- After the policy date: defaults ÷ loans.
    rate,
    reference_vintages,
    reference_loans,
    -- Before the policy date: reference_defaults ÷ reference_loans.
    reference_rate,
    gap,
    gap_lower,
    gap_upper,
    is_thin,
    note,
    is_reconstructed,
    defaults,
    reference_defaults
from slices.effects
where policy is not null
