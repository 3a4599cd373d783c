-- The age at which segments, policies and vintages are compared.
-- Grain: one row.
-- kind: view
select
    -- The setting effect_months, in whole months or quarters.
    (settings.effect_months - 1) // policy.months_per_period + 1 as age,
    -- The same in months.
    age * policy.months_per_period as months_on_book
from meta.monitoring as settings
cross join meta.policy as policy
