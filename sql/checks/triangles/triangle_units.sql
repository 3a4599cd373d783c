-- A triangle's vintages or ages do not seem to count in the policy's periods.
-- Set frequency under [policy] to "month" or "quarter", or date each cell with
-- as_of.
-- severity: error
with stated as (
    select distinct last_day(loaded.vintage) as month_end
    from core.loaded_triangle as loaded
    inner join core.live_loads as loads on loaded.load_id = loads.load_id
),

edges as (
    select
        vintage,
        year(vintage) * 12 + month(vintage) as vintage_month,
        max(age) as last_age
    from core.triangle_cells
    where not is_dated
    group by vintage
),

steps as (
    select
        vintage_month - lag(vintage_month) over (order by vintage) as months,
        lag(last_age) over (order by vintage) - last_age as ages
    from edges
)

-- Neighbouring vintages end on one date, which shows what an age counts.
select 'its ages are not ' || policy.frequency || 's' as finding -- The sign.
from steps
cross join meta.policy as policy
group by policy.frequency, policy.months_per_period
having
    count(steps.months) >= 2
    and count_if(steps.ages * policy.months_per_period = steps.months) = 0
    and (
        -- Yearly vintages that all reach the last age show nothing.
        min(steps.months) > policy.months_per_period
        and (min(steps.months) < 12 or count_if(steps.ages <> 0) > 0)
        or count_if(steps.ages = steps.months) > 0
    )

union all

select 'it has several vintages in a quarter' as finding
from stated
having count(*) > (
    select count(distinct cells.vintage) from core.triangle_cells as cells
)
