-- The risk class of each number of days past due, up to where the last class
-- starts. Joining on equality is far quicker than on a range.
-- Grain: days_past_due.
with days as (
    select
        risk_class,
        unnest(generate_series(min_dpd, coalesce(max_dpd, min_dpd))) as dpd
    from meta.risk_classes
    where min_dpd is not null
)

select
    -- A number of days past due.
    cast(dpd as integer) as days_past_due,
    risk_class
from days
