-- The default rate of vintages after each policy date against those before it,
-- at equal age.
-- Grain: policy.
select
    policy,
    policy_date,
    age,
    vintages,
    loans,
    rate,
    reference_vintages,
    reference_loans,
    reference_rate,
    gap,
    gap_lower,
    gap_upper,
    is_thin,
    note,
    is_reconstructed
from slices.effects
where segment_by is null and policy is not null
order by policy_date, policy
