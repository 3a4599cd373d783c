-- The internal rate of return to each whole year of age, and to the latest. It
-- is the rate at which each period's net income, less that rate on its earning
-- principal, is worth nothing today: so no flow of principal need be named.
-- Newton's method finds it, from a start at 0.
-- Grain: slice_id × vintage × age.
with recursive flows as (
    select
        slice_id,
        vintage,
        age,
        cast(net_income as double) as net,
        cast(earning_amount as double) as owed
    from slices.earnings
    where earning_amount <> 0 or net_income <> 0
),

tries as (
    select
        earnings.slice_id,
        earnings.vintage,
        earnings.age,
        0 as attempt,
        cast(0 as double) as rate,
        cast(1 as double) as rate_before
    from slices.earnings as earnings
    cross join meta.policy as policy
    where
        earnings.has_interest
        and (
            earnings.age * policy.months_per_period % 12 = 0
            or earnings.as_of
            = (select max(dates.as_of) from core.periods as dates)
        )

    union all

    select
        tries.slice_id,
        tries.vintage,
        tries.age,
        tries.attempt + 1 as attempt,
        tries.rate + sum(
            (flows.net - tries.rate * flows.owed)
            / power(1 + tries.rate, flows.age)
        ) / nullif(sum((
            flows.owed * (1 + tries.rate)
            + flows.age * (flows.net - tries.rate * flows.owed)
        ) / power(1 + tries.rate, flows.age + 1)), 0) as rate,
        tries.rate as rate_before
    from flows
    inner join tries
        on flows.slice_id = tries.slice_id and flows.vintage = tries.vintage
    where
        flows.age <= tries.age and tries.attempt < 12
        and tries.rate between -0.9 and 9
        and abs(tries.rate - tries.rate_before) > 1e-9
    group by
        tries.slice_id, tries.vintage, tries.age, tries.attempt, tries.rate
    having sum(flows.owed) > 0
)

select
    tries.slice_id,
    tries.vintage,
    tries.age,
    -- A period's rate times the periods in a year.
    tries.rate * 12 / policy.months_per_period as cash_flow_return
from tries
cross join meta.policy as policy
where abs(tries.rate - tries.rate_before) <= 1e-9
