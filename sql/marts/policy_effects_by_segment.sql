-- The default rate of vintages after each policy date against those before it,
-- at equal age.
-- Grain: attribute × segment × policy.
-- Each attribute covers the whole book, so filter to one before summing.
select
    segment_by,
    segment,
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
where segment_by is not null and policy is not null
order by segment_by, segment, policy_date, policy
