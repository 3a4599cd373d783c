-- The vintages after each policy date beside those before it. A vintage that
-- was granted partly on each side is left out.
-- Grain: slice_id × policy, for policies with vintages on both sides.
-- kind: view
with placed as (
    select
        cells.slice_id,
        dates.policy,
        cells.loans,
        cells.defaults,
        cells.vintage >= dates.policy_date as is_after
    from slices.effect_cells as cells
    inner join core.periods as periods on cells.vintage = periods.period
    inner join core.policy_dates as dates
        on
            periods.period >= dates.policy_date
            or periods.as_of < dates.policy_date
    cross join meta.monitoring as settings
    cross join meta.policy as calendar
    where
        periods.period < dates.policy_date
        + to_months(settings.baseline_vintages * calendar.months_per_period)
        and periods.as_of >= dates.policy_date
        - to_months(settings.baseline_vintages * calendar.months_per_period)
),

weighed as (
    select
        *,
        loans / sum(loans) over side as weight,
        sum(defaults) over side / sum(loans) over side as side_rate
    from placed
    window side as (partition by slice_id, policy, is_after)
),

sides as (
    select
        slice_id,
        policy,
        is_after,
        side_rate as rate,
        count(*) as vintages,
        sum(loans) as loans,
        sum(defaults) as defaults,
        sum(power(weight * (defaults / loans - side_rate), 2))
        / nullif(1 - sum(power(weight, 2)), 0) as variance
    from weighed
    group by slice_id, policy, is_after, side_rate
)

select
    later.slice_id,
    later.policy,
    -- Vintages after the date.
    later.vintages,
    -- Loans granted in them.
    later.loans,
    -- Those ever in default.
    later.defaults,
    -- Their share ever in default.
    later.rate,
    -- The sample size behind rate.
    later.loans as effective_loans,
    -- Vintages before the date.
    earlier.vintages as reference_vintages,
    -- Loans granted in them.
    earlier.loans as reference_loans,
    -- Those ever in default.
    earlier.defaults as reference_defaults,
    -- Their share ever in default.
    earlier.rate as reference_rate,
    -- The sample size behind reference_rate.
    earlier.loans as reference_effective_loans,
    -- The variance of the difference in rates, judged by how each side's
    -- vintages differ. A lone vintage is taken to vary as those on the other
    -- side do.
    coalesce(later.variance, earlier.variance * earlier.vintages)
    + coalesce(earlier.variance, later.variance * later.vintages)
        as observed_variance,
    -- The degrees of freedom of observed_variance, from the shorter side.
    least(nullif(later.vintages, 1), nullif(earlier.vintages, 1)) - 1 as freedom
from sides as later
inner join sides as earlier
    on
        later.slice_id = earlier.slice_id
        and later.policy = earlier.policy
        and later.is_after
        and not earlier.is_after
