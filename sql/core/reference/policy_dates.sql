-- The changes of lending policy that the config names.
-- Grain: policy.
-- kind: view
select
    -- The name of the change of lending policy.
    unnest(policy_names) as policy,
    -- The day on which it took effect.
    unnest(policy_days) as policy_date
from meta.monitoring
