-- The default rate of vintages after each policy date against those before it,
-- at equal age.
-- Grain: attribute × segment × policy.
-- Each attribute covers the whole book, so filter to one before summing.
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
    reference_defaults,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.effects
where segment_by is not null and policy is not null
order by segment_by, segment, policy_date, policy
